package jsonliteral

import (
	"encoding/json"
	"flag"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
)

var everyFloat = flag.Bool("every-float", false, "check every float32 that has a path of its own")

func TestAppendIntAgreesWithStrconv(t *testing.T) {
	values := []int64{0, math.MinInt64, math.MaxInt64}
	for n := int64(1); n <= 1e17; n *= 10 {
		values = append(values, n-1, n, -n, n*10, n+1)
	}
	r := rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		values = append(values, int64(r.Uint64())>>r.IntN(64))
	}
	for _, n := range values {
		got, want := string(AppendInt([]byte("x"), n)), "x"+strconv.FormatInt(n, 10)
		if got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
}

func TestPlainFloat32AgreesWithStrconv(t *testing.T) {
	step := uint32(1024)
	if *everyFloat {
		step = 1
	}
	var got, want []byte
	for raw := math.Float32bits(1e6) - 1; raw >= math.Float32bits(1e-4); raw -= step {
		for _, f := range []float32{math.Float32frombits(raw), -math.Float32frombits(raw - raw%step)} {
			abs := math.Abs(float64(f))
			if abs >= 1e6 || abs < 1e-4 {
				continue
			}
			got, want = AppendFloat(got[:0], float64(f), 32), strconv.AppendFloat(want[:0], float64(f), 'f', -1, 32)
			if string(got) != string(want) {
				t.Fatalf("%#x: got %s, want %s", raw, got, want)
			}
		}
	}
}

// The texts are the server's, from the vectors of results.
func TestAppendFloat(t *testing.T) {
	for bits, texts := range map[int]string{
		32: "0 -15.625 0.1 3.4028235e+38 1e-45 1.6777216e+07 1.234567e+06 5.0244998e+08 0.099975586 65504",
		64: "-0 0.1 1e+15 123456789012345 1e-05 1.7976931348623157e+308 5e-324 -1.1339821155448241e+18 NaN Infinity -Infinity",
	} {
		for want := range strings.FieldsSeq(texts) {
			f, _ := strconv.ParseFloat(want, bits)
			if diff := cmp.Diff(want, string(Unquote(AppendFloat(nil, f, bits)))); diff != "" {
				t.Error(diff)
			}
		}
	}
}

func TestAppendStringReadsBack(t *testing.T) {
	for c := range rune(0x200) {
		for _, pad := range []string{"", "abc", "abcdefgh", "ééééé"} {
			want, got := pad+string(c)+pad+"12345678", ""
			if err := json.Unmarshal(AppendString(nil, []byte(want)), &got); err != nil || got != want {
				t.Fatalf("%q came back as %q, %v", want, got, err)
			}
		}
	}
}

func TestAppendIfUTF8(t *testing.T) {
	for _, odd := range []string{"", "\"", "\\", "\n", "\x00", "\x7f", "é", "😀", "\xff", "\xc3", "\xed\xa0\x80", "\"\x80"} {
		for size := range 20 {
			for at := range size + 1 {
				text := strings.Repeat("a", at) + odd + strings.Repeat("b", size-at)
				out, ok := AppendIfUTF8(nil, []byte(text))
				if ok != utf8.ValidString(text) {
					t.Fatalf("%q: UTF-8 is reported as %t", text, ok)
				}
				var got string
				if err := json.Unmarshal(out, &got); ok && (err != nil || got != text) {
					t.Fatalf("%q came back as %q, %v", text, got, err)
				}
			}
		}
	}
}
