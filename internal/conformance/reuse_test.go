package conformance_test

import (
	"bytes"
	"math/big"
	"slices"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
)

func TestReuse(t *testing.T) {
	t.Run("a slice keeps only its capacity", func(t *testing.T) {
		backing := []Base{{ID: 1, Size: 99}, {ID: 2, Size: 99}, {ID: 3, Size: 99}}
		for _, v := range [][]Base{backing[:0], backing} {
			backing[0].Size = 99
			data := fromHex(arrayHex(recordHex(twoHex)))
			testkit.Equal(t, nil, gel.Unmarshal(data, &v, descriptorFor("set<object{id: int64}>")))
			testkit.Equal(t, []Base{{ID: 2}}, v)
			if &v[0] != &backing[0] {
				t.Errorf("a slice of capacity %d was not reused", cap(backing))
			}
		}
		testkit.Equal(t, []Base{{ID: 2}, {}, {}}, backing)
	})
	t.Run("a field with no element stays", func(t *testing.T) {
		v := withA(&Base{ID: 1, Size: 99})
		data := fromHex(recordHex(recordHex(twoHex)))
		testkit.Equal(t, nil, gel.Unmarshal(data, &v, descriptorFor("object{a: object{id: int64}}")))
		testkit.Equal(t, &Base{ID: 2, Size: 99}, v.A)
	})
	t.Run("a big.Int is replaced", func(t *testing.T) {
		v := *big.NewInt(-100)
		earlier := v
		testkit.Equal(t, nil, gel.Unmarshal(fromHex("0001 0000 0000 0000 0005"), &v, descriptorFor("bigint")))
		testkit.Equal(t, "5 -100", v.String()+" "+earlier.String())
	})
	t.Run("nothing points into the input", func(t *testing.T) {
		c := testkit.ResultNamed(t, "movies")
		var typed movie
		var loose, want any
		testkit.Equal(t, nil, gel.Unmarshal(bytes.Clone(c.Rows[0]), &want, c.Parse(t)))
		d := c.Parse(t)
		testkit.Equal(t, nil, gel.Unmarshal(c.Rows[0], &typed, d))
		testkit.Equal(t, nil, gel.Unmarshal(c.Rows[0], &loose, d))
		clear(c.Rows[0])
		clear(c.Descriptor)
		testkit.Equal(t, movies()[0], typed)
		testkit.Equal(t, want, loose)
	})
	t.Run("a dirty buffer gives the same bytes", func(t *testing.T) {
		d := testkit.ResultNamed(t, "movies").Parse(t)
		dirty := testkit.Must(gel.Append(bytes.Repeat([]byte{0xff}, 4096)[:0], movies()[0], d))(t)
		testkit.Equal(t, testkit.Must(gel.Append(nil, movies()[0], d))(t), dirty)
	})
}

func TestTargetMayOwnTheInput(t *testing.T) {
	type envelope struct {
		Body  []byte
		Parts []int8
		Head  *[4]byte
		Name  string
	}
	type buffered struct {
		Buffer [200]byte `gel:",omitzero" jsbinary:",omitzero" tdx:",omitzero"`
		Name   string
	}
	want := envelope{Body: []byte("body"), Parts: []int8{1}, Head: &[4]byte{1, 2, 3, 4}, Name: "the last field"}
	for _, s := range testkit.Storages {
		if s.Name == "encoder" { // A Decoder has an io.Reader, and cannot know whose bytes those are.
			continue
		}
		t.Run(s.Name, func(t *testing.T) {
			data := testkit.Must(s.Marshal(want))(t)
			before := string(data)
			got := envelope{Body: data, Head: (*[4]byte)(data[len(data)-12:])}
			testkit.Equal(t, nil, s.Unmarshal(got.Body, &got))
			testkit.Equal(t, want, got)
			testkit.Equal(t, before, string(data))

			var inline buffered
			n := copy(inline.Buffer[:], testkit.Must(s.Marshal(buffered{Name: "kept"}))(t))
			testkit.Equal(t, nil, s.Unmarshal(inline.Buffer[:n], &inline))
			testkit.Equal(t, buffered{Name: "kept"}, inline)

			far := single[*buffered]{A: new(buffered)}
			target := far.A
			n = copy(target.Buffer[:], testkit.Must(s.Marshal(singleOf(&buffered{Name: "kept"})))(t))
			testkit.Equal(t, nil, s.Unmarshal(target.Buffer[:n], &far))
			testkit.Equal(t, buffered{Name: "kept"}, *target)
		})
	}

	list := fromHex(arrayHex("0001", "0002"))
	testkit.Equal(t, nil, gel.Unmarshal(list, &list, testkit.Type("array<int16>")))
	testkit.Equal(t, []byte{1, 2}, list)
}

// A panicker panics when it is read.
type panicker struct{ _ int }

func (*panicker) UnmarshalText([]byte) error { panic("in a user's method") }

func TestRecoveredPanicsLeaveNoTrace(t *testing.T) {
	const panics = 1100 // more than any limit on depth
	rows := slices.Repeat([]single[string]{{A: "x"}}, panics+1)
	set, oneRow := testkit.Must(tdx.Marshal(rows))(t), testkit.Must(tdx.Marshal(rows[0]))(t)
	gelDecoder, tdxDecoder := decoderOf(encodeReply(t, rows)), tdx.NewDecoder(bytes.NewReader(set))
	for name, decode := range map[string]func(v any) error{
		"gel.Decoder":   func(v any) error { return gelDecoder.Decode(v) },
		"tdx.Decoder":   tdxDecoder.Decode,
		"tdx.Unmarshal": func(v any) error { return tdx.Unmarshal(oneRow, v) },
	} {
		t.Run(name, func(t *testing.T) {
			for range panics {
				func() {
					defer func() { _ = recover() }()
					t.Errorf("got %v, want a panic", decode(&single[any]{A: new(panicker)}))
				}()
			}
			var text string
			testkit.Equal(t, nil, decode(&single[any]{A: &text}))
			testkit.Equal(t, "x", text)
		})
	}
}
