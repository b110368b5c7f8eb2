package bind

// An Origin says where a wire type came from. That tells who may have written its values,
// and so which form a Go type has in them. Each format works it out once, and every rule
// that depends on it asks this value.
type Origin uint8

// The origins.
const (
	// FromPeer is a server's descriptor or a parsed js-binary schema.
	FromPeer Origin = iota
	// FromPeerInStream is a server's descriptor in a Decoder or an Encoder. Its rows may
	// be the server's, or those of an Encoder of any release that was given it.
	FromPeerInStream

	// FromGoType is derived from the Go type in this call, so the bytes may contradict it.
	FromGoType
	// FromSaved is a descriptor that was derived earlier, and then parsed again.
	FromSaved
	// FromSavedInStream is such a descriptor in a Decoder or an Encoder, as in any file
	// that an Encoder wrote with no descriptor.
	FromSavedInStream

	// FromTag is a part of a derived type that the option type= chose.
	FromTag
	// FromTDXTag is FromTag in TDX, whose bytes cannot show whether an optional was written
	// as literal text or as its own text. The two terms are defined in optional_text.go.
	FromTDXTag
)

// IsDerived reports whether the wire type came from a Go type and its tags, now or earlier.
// What is written with it must read back into that Go type.
func (o Origin) IsDerived() bool { return o != FromPeer && o != FromPeerInStream }

// isTag reports whether a tag chose the wire type.
func (o Origin) isTag() bool { return o == FromTag || o == FromTDXTag }

// HasStoredForms reports whether the wire type came from a Go type alone. A type such as
// mo.Option then keeps the form that the first release gave it: it is converted as a whole,
// by its text methods or its fields, instead of being peeled.
func (o Origin) HasStoredForms() bool { return o.IsDerived() && !o.isTag() }
