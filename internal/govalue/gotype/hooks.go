package gotype

// The names of the methods of gel.Unmarshaler and gel.Marshaler.
const (
	ReadHookName  = "UnmarshalGel"
	WriteHookName = "AppendGel"
)
