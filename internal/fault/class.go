package fault

import (
	"math/bits"
)

// A Class is a family of the server's error codes, as a target for [errors.Is]. Each byte
// of a code is one level of a tree, most general first. A class contains the codes that
// start with its own bytes, not counting its trailing zero bytes: 0x05020000 contains
// every code 0x0502xxxx.
type Class struct {
	Code uint32
}

// classNames has the name of each class that is known, by its code.
var classNames = map[uint32]string{}

func newClass(code uint32, name string) *Class {
	classNames[code] = name
	return &Class{Code: code}
}

// ClassName returns the name of the class that has exactly this code, such as
// "ConstraintViolation", or "" if it is not known.
func ClassName(code uint32) string { return classNames[code] }

func (c *Class) Error() string { return "gel: " + ClassName(c.Code) + "Error" }

// Contains reports whether code is in c, or in a class below it.
func (c *Class) Contains(code uint32) bool {
	zeroBytes := bits.TrailingZeros32(c.Code) / 8
	shift := 8 * zeroBytes
	return code>>shift == c.Code>>shift
}

// Is makes a class match each class above it.
func (c *Class) Is(target error) bool { return IsInClass(c.Code, target) }

// IsInClass reports whether target is a class that contains code.
func IsInClass(code uint32, target error) bool {
	class, ok := target.(*Class) //nolint:errorlint // An Is method compares with the target itself.
	return ok && class.Contains(code)
}
