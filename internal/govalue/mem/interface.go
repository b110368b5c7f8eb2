package mem

import "reflect"

// An interface value is two words: one that says what type it holds, and a data word.
type interfaceWords struct{ _, data Ptr }

// Word returns the data word of an interface value. If [InWord] is true for the type of v,
// the word is the value itself. Otherwise it is the address of the value, which must not be
// written to.
func Word(v any) Ptr { return As[interfaceWords](To(&v)).data }

// WordAt returns the address of the data word of the interface at p.
func WordAt(p Ptr) Ptr { return To(&As[interfaceWords](p).data) }

// InWord reports whether an interface stores a value of type t in its data word, as it does
// a pointer or a map, instead of storing the value's address there.
func InWord(t reflect.Type) bool { return Word(reflect.Zero(t).Interface()).IsNil() }

// WithWord returns a value of the interface type I that holds the same type as model,
// but has another data word. It costs no lookup of methods and no copy.
func WithWord[I any](model I, word Ptr) I {
	As[interfaceWords](To(&model)).data = word
	return model
}

// FuncAs converts a reflected function to the function type F, so that it can be called
// without reflection. Nothing is checked: the parameters and results of fn and F must have
// the same underlying types, except that F may have a Ptr where fn has a pointer.
func FuncAs[F any](fn reflect.Value) F {
	word := Word(fn.Interface())
	return *As[F](To(&word))
}
