package numeric

import (
	"encoding/hex"
	"errors"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel/internal/wire"
)

func fromHex(t testing.TB, text string) []byte {
	t.Helper()
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func mustParse(t *testing.T, data []byte) *Number {
	t.Helper()
	n := new(Number)
	if err := n.Parse(data); err != nil {
		t.Fatalf("Parse(%x): %v", data, err)
	}
	return n
}

func fromText(t *testing.T, text string) []byte {
	t.Helper()
	data, err := AppendParsed(nil, []byte(text))
	if err != nil {
		t.Fatalf("AppendParsed(%.40q): %v", text, err)
	}
	return data
}

// layouts are worked out from the description in the package's comment.
var layouts = []struct {
	name, text, bytes string
	readOnly          bool // the bytes are valid, but not the ones that this package writes
}{
	{name: "zero", text: "0", bytes: "0000 0000 0000 0000"},
	{name: "zero with a scale", text: "0.00", bytes: "0000 0000 0000 0002"},
	{name: "padding", text: "-15000.625", bytes: "0003 0001 4000 0003 0001 1388 186a"},
	{name: "largest group", text: "9999", bytes: "0001 0000 0000 0000 270f"},
	{name: "zeros up to the scale", text: "10000.0", bytes: "0003 0001 0000 0001 0001 0000 0000"},
	{name: "negative weight", text: "0.00001", bytes: "0001 fffe 0000 0005 03e8"},
	{name: "NaN", text: "NaN", bytes: "0000 0000 c000 0000"},
	{name: "infinity", text: "Infinity", bytes: "0000 0000 d000 0000"},
	{name: "minus infinity", text: "-Infinity", bytes: "0000 0000 f000 0000"},
	{name: "last groups left out", text: "100000000.00", bytes: "0001 0002 0000 0002 0001", readOnly: true},
	{name: "first group zero", text: "7", bytes: "0002 0001 0000 0000 0000 0007", readOnly: true},
	{name: "minus zero", text: "0", bytes: "0001 0005 4000 0000 0000", readOnly: true},
}

func TestLayout(t *testing.T) {
	for _, test := range layouts {
		t.Run(test.name, func(t *testing.T) {
			data := fromHex(t, test.bytes)
			n := mustParse(t, data)
			var d apd.Decimal
			n.Decimal(&d)
			if n.String() != test.text || d.Text('f') != test.text {
				t.Errorf("%s gives the text %s and the decimal %s, want %s", test.bytes, n, d.Text('f'), test.text)
			}
			if test.readOnly {
				return
			}
			if diff := cmp.Diff(data, fromText(t, test.text)); diff != "" {
				t.Errorf("AppendParsed (-want +got):\n%s", diff)
			}
			got, err := AppendDecimal(nil, &d)
			if diff := cmp.Diff(data, got); diff != "" || err != nil {
				t.Errorf("AppendDecimal: %v (-want +got):\n%s", err, diff)
			}
		})
	}
}

var malformed = []struct{ name, bytes string }{
	{name: "short header", bytes: "0000 0000 0000"},
	{name: "missing group", bytes: "0002 0001 0000 0000 0001"},
	{name: "spare byte", bytes: "0001 0000 0000 0000 0001 00"},
	{name: "group of 10000", bytes: "0001 0000 0000 0000 2710"},
	{name: "scale too large", bytes: "0001 f000 0000 4000 0001"},
	{name: "unknown sign", bytes: "0000 0000 8000 0000"},
	{name: "NaN with a group", bytes: "0001 0000 c000 0000 0001"},
	{name: "digit in the padding", bytes: "0001 ffff 0000 0003 0001"},
	{name: "group beyond the scale", bytes: "0001 ffff 0000 0000 03e8"},
}

func TestParseRefuses(t *testing.T) {
	for _, test := range malformed {
		t.Run(test.name, func(t *testing.T) {
			if err := new(Number).Parse(fromHex(t, test.bytes)); !errors.Is(err, wire.ErrMalformed) {
				t.Errorf("Parse(%s) = %v, want malformed data", test.bytes, err)
			}
		})
	}
}

func TestIntegers(t *testing.T) {
	tests := []struct {
		name, text  string
		wantParse   error  // from ParseInteger
		wantDropped string // after DropScale, or empty for an error
	}{
		{name: "integer", text: "-12", wantDropped: "-12"},
		{name: "zeros after the point", text: "-120000.00", wantParse: wire.ErrMalformed, wantDropped: "-120000"},
		{name: "fraction", text: "1.5", wantParse: wire.ErrMalformed},
		{name: "NaN", text: "NaN", wantParse: wire.ErrRange},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			data := fromText(t, test.text)
			if err := new(Number).ParseInteger(data); !errors.Is(err, test.wantParse) {
				t.Errorf("ParseInteger(%s) = %v, want %v", test.text, err, test.wantParse)
			}
			got, err := DropScale(append([]byte{0xAA}, data...), 1)
			if test.wantDropped == "" {
				if !errors.Is(err, wire.ErrRange) {
					t.Errorf("DropScale(%s) = %v, want a range error", test.text, err)
				}
				return
			}
			want := append([]byte{0xAA}, fromText(t, test.wantDropped)...)
			if diff := cmp.Diff(want, got); diff != "" || err != nil {
				t.Errorf("DropScale(%s): %v (-want +got):\n%s", test.text, err, diff)
			}
		})
	}
}

func TestWritersRefuse(t *testing.T) {
	huge := new(big.Int).Lsh(big.NewInt(1), maxBits)
	errorOf := func(_ []byte, err error) error { return err }
	tests := []struct {
		name string
		err  error
		want string
	}{
		{name: "no digits", err: errorOf(AppendParsed(nil, []byte("-."))), want: "not a decimal number"},
		{name: "no exponent", err: errorOf(AppendParsed(nil, []byte("1e"))), want: "not a decimal number"},
		{name: "NaN with a sign", err: errorOf(AppendParsed(nil, []byte("-NaN"))), want: "not a decimal number"},
		{name: "large text", err: errorOf(AppendParsed(nil, []byte("1e131072"))), want: "before the point"},
		{name: "precise text", err: errorOf(AppendParsed(nil, []byte("1e-16384"))), want: "after the point"},
		{name: "large integer", err: errorOf(AppendInt(nil, huge)), want: "before the point"},
		{
			name: "precise ratio",
			err:  errorOf(AppendRat(nil, new(big.Rat).SetFrac(big.NewInt(1), huge))),
			want: "after the",
		},
		{name: "a third", err: errorOf(AppendRat(nil, big.NewRat(1, 3))), want: "no finite decimal form"},
		{
			name: "signaling NaN",
			err:  errorOf(AppendDecimal(nil, &apd.Decimal{Form: apd.NaNSignaling})),
			want: "signaling",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			if !errors.Is(test.err, wire.ErrRange) || !strings.Contains(test.err.Error(), test.want) {
				t.Errorf("error = %v, want a range error with %q", test.err, test.want)
			}
		})
	}
}

// Package math/big is the reference. The lengths cross the limits of a group, of a uint64 and of a long run.
func TestConversionsAgreeWithBig(t *testing.T) {
	texts := []string{
		"18446744073709551615", "18446744073709551616", "1844674407370955161.5", "-9223372036854775808",
		"1e19", "1e20", "1e131071", "1e-16383",
	}
	random := rand.New(rand.NewPCG(1, 2))
	digits := func(n int) string {
		text := make([]byte, n)
		for i := range text {
			text[i] = "0000123456789"[random.IntN(13)]
		}
		return string(text)
	}
	for _, whole := range []int{1, 3, 4, 5, 16, 19, 20, 21, 2049, 5000} {
		for _, scale := range []int{0, 1, 2, 3, 4, 5, 19, 600} {
			texts = append(texts, digits(whole)+"."+digits(scale), "-"+digits(whole)+"."+digits(scale))
		}
	}
	for _, text := range texts {
		want, _ := new(big.Rat).SetString(text)
		checkValue(t, "AppendParsed", fromText(t, text), want)
		data, _ := AppendRat(nil, want) // On an error there are no bytes, which checkValue reports.
		checkValue(t, "AppendRat", data, want)
		if want.IsInt() {
			data, _ = AppendInt(nil, want.Num())
			checkValue(t, "AppendInt", data, want)
		}
		magnitude := new(big.Int).Abs(want.Num())
		if want.IsInt() && magnitude.IsUint64() {
			data, _ = AppendMagnitude(nil, want.Sign() < 0, magnitude.Uint64())
			checkValue(t, "AppendMagnitude", data, want)
		}
	}
}

// checkValue checks that each conversion of data, which the named function wrote, gives want.
func checkValue(t *testing.T, writer string, data []byte, want *big.Rat) {
	t.Helper()
	n := mustParse(t, data)
	text := want.FloatString(n.scale)
	var d apd.Decimal
	n.Decimal(&d)
	if n.Rat().Cmp(want) != 0 || n.String() != text || d.Text('f') != text || n.IsInteger() != want.IsInt() {
		t.Errorf("%s of %.40s reads as %.40s", writer, text, n)
	}
	if !want.IsInt() {
		return
	}
	wantMagnitude := new(big.Int).Abs(want.Num())
	magnitude, ok := n.Magnitude()
	if n.Int().Cmp(want.Num()) != 0 || ok != wantMagnitude.IsUint64() || ok && magnitude != wantMagnitude.Uint64() {
		t.Errorf("%s of %.40s has the magnitude %d, %t", writer, text, magnitude, ok)
	}
}

func TestReadSmallTakesCommonNumbers(t *testing.T) {
	for _, text := range []string{"1", "-0.5", "19.99", "1234.567", "999999999999.9999"} {
		var d apd.Decimal
		if !ReadSmall(&d, fromText(t, text)) || d.Text('f') != text {
			t.Errorf("ReadSmall of %s gives %s", text, &d)
		}
	}
}

// The shortcuts ReadSmall and LeastDigits must agree with Parse on any bytes.
func FuzzShortcuts(f *testing.F) {
	for _, test := range layouts {
		f.Add(fromHex(f, test.bytes))
	}
	for _, test := range malformed {
		f.Add(fromHex(f, test.bytes))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var n Number
		var got, want apd.Decimal
		err := n.Parse(data)
		least := LeastDigits(data)
		if err == nil && least > n.Digits() {
			t.Errorf("LeastDigits(%x) = %d, but Digits = %d", data, least, n.Digits())
		}
		if !ReadSmall(&got, data) {
			return
		}
		if err != nil {
			t.Fatalf("ReadSmall takes %x, which Parse refuses: %v", data, err)
		}
		n.Decimal(&want)
		if got.CmpTotal(&want) != 0 {
			t.Errorf("ReadSmall(%x) = %s, want %s", data, &got, &want)
		}
	})
}
