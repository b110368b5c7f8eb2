// Package gel is encoding/json for the binary format of the Gel database,
// formerly EdgeDB. It is a codec and not a driver: it opens no connections.
//
// A server describes each query's arguments and rows with a type descriptor.
// Given that, [Unmarshal] fills a Go value from a row, and [Marshal] turns one
// into arguments:
//
//	out, err := gel.ParseDescriptor(typedesc)
//	err = gel.Unmarshal(row, &movie, out)
//	args, err := gel.Marshal(params, in)
//
// A [Decoder] reads whole replies, descriptors included, and an [Encoder] writes
// them. [AppendJSON] goes from bytes straight to JSON. With no descriptor, one
// comes from the Go type; see [DescriptorOf].
//
// The first use of a Go type with a descriptor compiles a plan, which is cached.
// [Compile] does that up front. All but Decoder and Encoder is safe for
// concurrent use.
//
// # Fields
//
// A struct field matches the element named by its gel tag. With no name there,
// it matches ignoring case and underscores, so ReleaseYear finds release_year.
// Failing that, the name in a json or db tag is tried.
//
//	Year  *int      `gel:"release_year"`
//	Role  string    `gel:"@character"`        // a link property
//	Note  string    `gel:",omitzero"`         // a zero value is sent as absent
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
// An any receives the first Go type of each row.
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
// A conversion that would lose anything is [ErrRange], but for rounding a float
// to a narrower one, and a time to the microsecond. [WithScalar], [Marshaler]
// and [Unmarshaler] come before this table, and a [Raw] takes any value undecoded.
//
// # Errors
//
// A bad value gives an [*Error], which says where and why. No input causes a
// panic, and [Limits] bound the time and memory that one can take.
package gel
