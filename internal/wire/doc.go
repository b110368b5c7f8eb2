// Package wire holds what every format needs in order to read untrusted bytes:
//
//   - a [Reader] for a slice and a [Stream] for an io.Reader, which check all bounds;
//   - the defaults of the [Limits], and a [Budget] for memory;
//   - errors that say where they arose.
//
// An error is made in three steps. Code that fails returns only a reason that has a
// class, such as one from [MalformedError]. As the stack unwinds, each caller adds a
// note of what it knows, with [InField], [At], [WithTypes] and the like. The entry
// point then calls [Finish], which gathers the notes into a *gel.Error. So a call
// that succeeds does no work for paths and offsets.
package wire
