package gel

import (
	"sync"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/codec/plan"
	"github.com/gel/gel/internal/codec/tojson"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
)

// A Descriptor describes the type of a value: of a query's arguments, of its rows, or
// of any part of either. A value's bytes do not say what they are, so reading or
// writing them takes a Descriptor. Get one from a reply with [Decoder.Describe], from
// a server's bytes with [ParseDescriptor], or from a Go type with [DescriptorOf]. It
// is an [Option], so it can be passed to any call.
//
// A Descriptor is immutable and safe for concurrent use. It holds the plans that were
// compiled for it, so keeping it saves compiling them again, and dropping it frees them.
//
// One Descriptor can be a part of another many times over. A walk through an
// untrusted one should remember the pointers that it has seen, or it may take
// exponential time.
type Descriptor struct {
	t    *typedesc.Type
	tree *descriptorTree

	decoders cache.List[planKey, *plan.Decoder]
	encoders cache.List[planKey, bind.Unboxed]
	printers cache.List[settings, *tojson.Plan]

	// These repeat the plans for calls whose only option is this descriptor, under the
	// type of the caller's value alone. That is quicker to find, as the benchmark's plain
	// calls would show. An error here only sends the call the general way.
	plainDecoders cache.List[mem.Ptr, *plan.Decoder]
	plainEncoders cache.List[mem.Ptr, bind.Unboxed]
}

// ID returns the id of the type. Do not use it as a cache key: an enum keeps its id
// when its members change.
func (d *Descriptor) ID() uuid.UUID { return d.wireType().ID }

// String returns the type in a notation close to EdgeQL's, such as
// array<tuple<name: std::str, qty: std::int16>>. Once the text is long, a part
// that it has already shown is printed as "…".
func (d *Descriptor) String() string { return d.wireType().String() }

// MarshalBinary returns the descriptor in protocol 3's form, which [ParseDescriptor]
// reads. One that was parsed from that form gives back the same bytes.
func (d *Descriptor) MarshalBinary() ([]byte, error) {
	data, err := d.wireType().Marshal(false)
	return data, finish(err, nil)
}

// noType is the type of a nil or zero Descriptor. Its kind is None.
var noType typedesc.Type

// wireType returns the type that d describes. It is never nil, though d may be.
func (d *Descriptor) wireType() *typedesc.Type {
	if d == nil || d.t == nil {
		return &noType
	}
	return d.t
}

// treeOrEmpty returns the tree that d is in. It is never nil, though d may be.
func (d *Descriptor) treeOrEmpty() *descriptorTree {
	if d == nil || d.tree == nil {
		return new(descriptorTree)
	}
	return d.tree
}

// A descriptorTree is what a root descriptor and all of its parts share. It gives each
// part a single Descriptor, so that the plans for that part are compiled only once.
type descriptorTree struct {
	derived bool     // the root comes from a Go type, not from a server
	sql     bool     // the root is a SQL record, so arrays may have NULLs and several dimensions
	parts   sync.Map // from *typedesc.Type to *Descriptor
}

// descriptor returns the Descriptor for t, which is a part of the tree, or nil for nil.
func (tree *descriptorTree) descriptor(t *typedesc.Type) *Descriptor {
	if t == nil {
		return nil
	}
	d, ok := tree.parts.Load(t)
	if !ok {
		d, _ = tree.parts.LoadOrStore(t, &Descriptor{t: t, tree: tree})
	}
	return d.(*Descriptor)
}
