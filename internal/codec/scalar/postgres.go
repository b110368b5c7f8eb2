package scalar

import "slices"

// A PGType is a built-in PostgreSQL type. The server puts these ids in the reserved
// words of records and arrays, which is all that its bytes say of their own type.
type PGType struct {
	Name                          string // for messages
	OID, Array, Range, Multirange uint32 // the ids of the type and its containers, or 0
}

// PGRecord is the type of every tuple and object.
var PGRecord = PGType{Name: "tuple or object", OID: 2249, Array: 2287}

var (
	pgBool        = PGType{Name: "bool", OID: 16, Array: 1000}
	pgBytea       = PGType{Name: "bytes", OID: 17, Array: 1001}
	pgInt2        = PGType{Name: "int16", OID: 21, Array: 1005}
	pgInt4        = PGType{Name: "int32", OID: 23, Array: 1007, Range: 3904, Multirange: 4451}
	pgInt8        = PGType{Name: "int64", OID: 20, Array: 1016, Range: 3926, Multirange: 4536}
	pgText        = PGType{Name: "str", OID: 25, Array: 1009}
	pgName        = PGType{Name: "name", OID: 19, Array: 1003}
	pgChar        = PGType{Name: "char", OID: 1042, Array: 1014}
	pgVarchar     = PGType{Name: "varchar", OID: 1043, Array: 1015}
	pgFloat4      = PGType{Name: "float32", OID: 700, Array: 1021}
	pgFloat8      = PGType{Name: "float64", OID: 701, Array: 1022}
	pgNumeric     = PGType{Name: "decimal", OID: 1700, Array: 1231, Range: 3906, Multirange: 4532}
	pgUUID        = PGType{Name: "uuid", OID: 2950, Array: 2951}
	pgJSONB       = PGType{Name: "json", OID: 3802, Array: 3807}
	pgJSON        = PGType{Name: "pg::json", OID: 114, Array: 199}
	pgTime        = PGType{Name: "local_time", OID: 1083, Array: 1183}
	pgDate        = PGType{Name: "date", OID: 1082, Array: 1182, Range: 3912, Multirange: 4535}
	pgTimestamp   = PGType{Name: "timestamp", OID: 1114, Array: 1115, Range: 3908, Multirange: 4533}
	pgTimestampTZ = PGType{Name: "timestamptz", OID: 1184, Array: 1185, Range: 3910, Multirange: 4534}
	pgInterval    = PGType{Name: "interval", OID: 1186, Array: 1187}
)

// PGTypes lists PGRecord and the types that the table's rows name, each once.
var PGTypes = func() []PGType {
	all := []PGType{PGRecord}
	for _, row := range table {
		for _, pg := range row.Postgres {
			if !slices.Contains(all, pg) {
				all = append(all, pg)
			}
		}
	}
	return all
}()
