// Package gel is encoding/json for the binary format of the Gel database, formerly
// EdgeDB. It turns bytes into Go values and back. To connect to a server and run
// queries, use [github.com/gel/gel/client], which is built on this package.
//
// The bytes of a value do not say what type it has. A server sends that apart, as a
// [Descriptor]: one for a query's arguments, and one for its rows. Given the right one,
// [Marshal] turns a Go value into arguments, and [Unmarshal] fills one from a row:
//
//	in, err := gel.ParseDescriptor(inputType)
//	args, err := gel.Marshal(params, in)
//
//	out, err := gel.ParseDescriptor(outputType)
//	err = gel.Unmarshal(row, &movie, out)
//
// A [Decoder] reads whole replies, descriptors included, and an [Encoder] writes
// them. [AppendJSON] goes from bytes straight to JSON. With no descriptor, one
// comes from the Go type; see [DescriptorOf].
//
// The first use of a Go type with a descriptor works out how to convert between them.
// The result, called a plan, is cached. [Compile] makes the plans up front.
//
// Everything but a Decoder or an Encoder is safe for concurrent use.
//
// # Fields
//
// The parts of an object or a tuple are its elements, and one that has no value is
// absent. A struct field matches the element named by its gel tag. With no name
// there, it matches ignoring case and underscores, so ReleaseYear finds release_year.
// Failing that, the name in a json or db tag is tried.
//
//	Year  *int      `gel:"release_year"`
//	Role  string    `gel:"@character"`        // a link property
//	Note  string    `gel:",omitzero"`         // a zero value is sent as absent
//	Title string    `gel:",required"`         // reading fails unless it gets a value
//	Audit Audit     `gel:",inline"`           // flattened, as if embedded
//	Born  time.Time `gel:",type=local_date"`  // for DescriptorOf
//	Tags  []string  `gel:",set"`              // for DescriptorOf
//	Cache []byte    `gel:"-"`                 // left out
//
// Embedded structs are flattened as encoding/json does it, and an embedded scalar
// is a field named for its type. An unnamed tuple, or positional arguments, match
// fields in order, or by tags such as "0".
//
// An absent value is nil in a pointer, map, slice or interface, not valid in a
// struct such as [database/sql.Null], unset in a type with a method Get() (T, bool),
// and otherwise the zero value.
//
// # Types
//
// Each Gel type on the left converts to and from the Go types on the right. A target
// of type any receives the first of them.
//
//	str, enum                string, []byte, url.URL, a text (un)marshaler
//	bytes                    []byte, [N]byte, string
//	int16, int32, int64      that width, any other integer type, big.Int
//	float32, float64         that width, the other
//	bool                     bool
//	uuid                     uuid.UUID, [16]byte, string
//	decimal                  *apd.Decimal, string, big.Rat
//	bigint                   *big.Int, apd.BigInt, any integer type, string
//	datetime                 time.Time
//	local dates and times    scalars.LocalDate and so on, time.Time
//	duration                 scalars.Duration, time.Duration
//	calendar durations       scalars.RelativeDuration, scalars.DateDuration
//	json                     json.RawMessage, []byte, string, or through encoding/json
//	cfg::memory              scalars.Memory, any integer type
//	vector, halfvec          []float32
//	sparsevec                scalars.SparseVector
//	any other scalar         []byte
//	array, set               []any, a slice, an array
//	tuple                    []any, a struct, a slice, an array
//	object, named tuple      map[string]any, a struct, map[string]T
//	range, multirange        scalars.Range[T], []scalars.Range[T]
//
// A json.Number serves for any number. A [database/sql.Scanner] or a
// [database/sql/driver.Valuer] serves for any scalar that nothing else converts.
//
// A conversion that would lose anything is [ErrRange]. The exceptions are that a float
// is rounded to a narrower one, and a time to the microsecond.
//
// Hooks come before this table: they are [Marshaler], [Unmarshaler] and [WithScalar].
// A [Raw] takes any value undecoded.
//
// # Errors
//
// A bad value gives an [*Error], which says where and why. No input causes a
// panic, and [Limits] bound the time and memory that one can take.
package gel
