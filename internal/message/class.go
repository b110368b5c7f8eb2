package message

import (
	"math/bits"
)

// A Class is a family of the server's error codes, as a target for [errors.Is].
// The bytes of a code are a path, most general first, and the bytes of a class up
// to its last that is not zero are a prefix of that path.
type Class struct {
	Code uint32
	Name string
}

func (c *Class) Error() string { return "gel: " + c.Name + "Error" }

// Contains reports whether code is in c, or in a class below it.
func (c *Class) Contains(code uint32) bool {
	unused := bits.TrailingZeros32(c.Code) / 8 * 8
	return code>>unused == c.Code>>unused
}

// Is makes a class match each class above it.
func (c *Class) Is(target error) bool { return IsInClass(c.Code, target) }

// IsInClass reports whether target is a class that contains code.
func IsInClass(code uint32, target error) bool {
	class, ok := target.(*Class) //nolint:errorlint // An Is method compares with the target itself.
	return ok && class.Contains(code)
}
