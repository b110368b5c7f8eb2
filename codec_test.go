package gel_test

import (
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

func TestCompile(t *testing.T) {
	d := descriptorFor("object{id: int64, size: int64}")
	codec := testkit.Must(gel.Compile[Base](d))(t)
	var v Base
	testkit.Equal(t, nil, codec.Unmarshal(fromHex(recordHex(oneHex, twoHex)), &v))
	testkit.Equal(t, Base{ID: 1, Size: 2}, v)
	testkit.Equal(t, fromHex("ff"+recordHex(oneHex, twoHex)), testkit.Must(codec.Append([]byte{0xff}, &v))(t))

	_, err := codec.Append(nil, nil)
	testkit.Fails(t, err, gel.ErrMismatch, "nil")
	testkit.Fails(t, codec.Unmarshal(nil, nil), gel.ErrMismatch, "non-nil pointer")
	testkit.Fails(t, new(gel.Codec[Base]).Unmarshal(nil, &v), gel.ErrMismatch, "Compile")
	_, err = gel.Compile[struct{ ID string }](d)
	testkit.Fails(t, err, gel.ErrMismatch, "id: ")
	_, err = gel.Compile[Other](d, gel.Strict())
	testkit.Fails(t, err, gel.ErrMismatch, "size: ")

	// A type that suits only one direction compiles, and fails in the other.
	_, err = testkit.Must(gel.Compile[Other](d))(t).Append(nil, &Other{})
	testkit.Fails(t, err, gel.ErrMismatch, "size: ")
	writer := testkit.Must(gel.Compile[writeOnly](descriptorFor("bool")))(t)
	testkit.Equal(t, []byte{1}, testkit.Must(writer.Append(nil, &writeOnly{}))(t))
	testkit.Fails(t, writer.Unmarshal([]byte{1}, &writeOnly{}), gel.ErrMismatch, "only be written")
}
