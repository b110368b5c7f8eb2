package gel_test

import (
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/testkit"
)

const (
	oneHex = "0000000000000001" // an int64
	twoHex = "0000000000000002" // an int64
)

type (
	Base  struct{ ID, Size int }
	Other struct{ ID int }
)

func TestCompile(t *testing.T) {
	d := testkit.DescriptorFor("object{id: int64, size: int64}")
	codec := testkit.Must(gel.Compile[Base](d))(t)
	var v Base
	testkit.Equal(t, nil, codec.Unmarshal(testkit.Hex(testkit.RecordHex(oneHex, twoHex)), &v))
	testkit.Equal(t, Base{ID: 1, Size: 2}, v)
	testkit.Equal(t, testkit.Hex("ff"+testkit.RecordHex(oneHex, twoHex)), testkit.Must(codec.Append([]byte{0xff}, &v))(t))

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
	writer := testkit.Must(gel.Compile[writeOnly](testkit.DescriptorFor("bool")))(t)
	testkit.Equal(t, []byte{1}, testkit.Must(writer.Append(nil, &writeOnly{}))(t))
	testkit.Fails(t, writer.Unmarshal([]byte{1}, &writeOnly{}), gel.ErrMismatch, "only be written")
}
