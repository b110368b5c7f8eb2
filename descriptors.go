package gel

import (
	"reflect"
	"sync"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/plan"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A Descriptor is the type of a value: of a query's arguments, its rows, or any
// part of either. It is immutable, and it is an [Option] that gives a call the
// type of its bytes.
//
// One Descriptor can be a part of others many times over, so a walk through
// untrusted ones should remember the pointers that it has seen.
//
// A Descriptor carries the plans that were compiled for it. They are freed with it.
type Descriptor struct {
	t      *typedesc.Type
	family *family

	decoders cache.List[planKey, *plan.Decoder]
	encoders cache.List[planKey, bind.Unboxed]
	printers cache.List[settings, *plan.JSON]
}

type planKey struct {
	goType mem.Ptr // It is quicker to compare than an interface.
	settings
}

func (s settings) keyFor(t reflect.Type) planKey { return planKey{mem.Word(t), s} }

// A family is a root and its parts. It gives each block one Descriptor.
type family struct {
	derived bool // from a Go type
	sql     bool // the root is a SQL record, so arrays may have NULLs and dimensions
	views   sync.Map
}

func (f *family) view(t *typedesc.Type) *Descriptor {
	if t == nil {
		return nil
	}
	d, ok := f.views.Load(t)
	if !ok {
		d, _ = f.views.LoadOrStore(t, &Descriptor{t: t, family: f})
	}
	return d.(*Descriptor)
}

// nothing is the block of a nil or zero Descriptor.
var nothing typedesc.Type

func (d *Descriptor) block() *typedesc.Type {
	if d == nil || d.t == nil {
		return &nothing
	}
	return d.t
}

func (d *Descriptor) relatives() *family {
	if d == nil || d.family == nil {
		return new(family)
	}
	return d.family
}

// ParseDescriptor reads a type descriptor as the server sends it, with or without
// the lengths before its blocks. No bytes at all describe a query with no
// parameters or no result. It heeds [Protocol1] and [WithLimits].
func ParseDescriptor(data []byte, opts ...Option) (*Descriptor, error) {
	var o options
	o.apply(opts)
	d, err := o.parse(data)
	return d, finish(err, data)
}

// recent lets a query that is described again find its plans. An id would not do
// for a key: an enum keeps its id when its members change.
var recent cache.Recent[parsing, *Descriptor]

type parsing struct {
	protocol1 bool
	maxDepth  int
}

func (s settings) parse(data []byte) (*Descriptor, error) {
	how := parsing{s.flags&flagProtocol1 != 0, wire.MaxDepth(s.limits())}
	return recent.Get(data, how, func() (*Descriptor, error) {
		t, err := typedesc.Parse(data, how.protocol1, how.maxDepth)
		if err != nil {
			return nil, err
		}
		return (&family{sql: t.Kind == typedesc.SQLRecord}).view(t), nil
	})
}

// DescriptorOf returns the descriptor that a T has when a call is given none.
//
// A struct is a free object shape: its fields in order, named in snake case, and
// optional where the Go type can show absence. An integer is the narrowest Gel
// integer that holds its type, with int64 for int, uint and uint64. A []byte is
// bytes, and another slice is an array. Each other type is the Gel type that
// would give it to an any. The tag options set and type=NAME choose otherwise.
//
// A type that says too little, such as any, a map or a recursive type, is an error.
func DescriptorOf[T any](opts ...Option) (*Descriptor, error) {
	var o options
	o.apply(opts)
	d, err := o.derive(reflect.TypeFor[T]())
	return d, finish(err, nil)
}

var derived cache.ByType[*cache.List[settings, *Descriptor]]

func (s settings) derive(t reflect.Type) (*Descriptor, error) {
	s.flags = 0
	bySettings, _ := derived.Get(t, cache.NewList[settings, *Descriptor])
	return bySettings.Get(s, func() (*Descriptor, error) {
		w, err := plan.Describe(t, s.config(nil))
		if err != nil {
			return nil, err
		}
		return (&family{derived: true}).view(w), nil
	})
}

// hasDescriptor reports whether a descriptor is among the options, even a nil one.
func (o *options) hasDescriptor() bool { return o.descriptor != nil || o.err != nil }

// descriptorFor returns the descriptor among the options, or else that of t.
func (o *options) descriptorFor(t reflect.Type) (*Descriptor, error) {
	if o.hasDescriptor() {
		return o.descriptor, o.err
	}
	return o.derive(t)
}

// ID returns the id of the type. It is no safe cache key, since an enum keeps its
// id when its members change.
func (d *Descriptor) ID() uuid.UUID { return d.block().ID }

// String returns the type in a notation close to EdgeQL's, such as
// array<tuple<name: std::str, qty: std::int16>>. Once the text is long, a part
// that it has already shown is printed as "…".
func (d *Descriptor) String() string { return d.block().String() }

// MarshalBinary returns the descriptor in protocol 3's form. One that was parsed
// from that form gives back the same bytes.
func (d *Descriptor) MarshalBinary() ([]byte, error) {
	data, err := d.block().Marshal(false)
	return data, finish(err, nil)
}
