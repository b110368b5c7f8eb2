package gel_test

import (
	"bytes"
	"math/big"
	"testing"

	"github.com/gel/gel"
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
