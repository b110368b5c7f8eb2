package mem

import "reflect"

// An interface value is two words: one that says what type it holds, and a data word.
type interfaceWords struct{ typ, data Ptr }

// Word returns the data word of an interface value. That is the value itself
// where [InWord] holds for its type, and otherwise its read-only address.
func Word(v any) Ptr { return As[interfaceWords](To(&v)).data }

// WordAt returns the address of the data word of the interface at p.
func WordAt(p Ptr) Ptr { return To(&As[interfaceWords](p).data) }

// InWord reports whether an interface holds a t directly, as it does a pointer.
func InWord(t reflect.Type) bool { return Word(reflect.Zero(t).Interface()).IsNil() }

// WithWord returns a value of the interface type I that holds the same type as model,
// but has another data word. It costs no lookup of methods and no copy.
func WithWord[I any](model I, word Ptr) I {
	As[interfaceWords](To(&model)).data = word
	return model
}

// FuncAs returns a reflected function as an F. The parameters and results of the two
// must have the same underlying types, but that a Ptr may stand for a pointer.
func FuncAs[F any](fn reflect.Value) F {
	word := Word(fn.Interface())
	return *As[F](To(&word))
}
