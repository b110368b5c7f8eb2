package gel

import (
	"github.com/gel/gel/internal/cache"
	"github.com/gel/gel/internal/codec/typedesc"
	"github.com/gel/gel/internal/wire"
)

// ParseDescriptor reads a type descriptor as the server sends it, with or without
// the lengths before its blocks. No bytes at all describe a query with no
// parameters or no result. The result does not point into data.
//
// The options that matter here are [Protocol1] and [WithLimits]. Bad bytes are
// [ErrMalformed], with their offset, and a type that nests too deeply is [ErrLimit].
func ParseDescriptor(data []byte, opts ...Option) (*Descriptor, error) {
	var o options
	o.apply(opts)
	d, err := o.parseDescriptor(data)
	return d, finish(err, data)
}

// recentDescriptors lets a query that is described again get the same Descriptor, with
// its plans. The key is the descriptor's bytes and not its id, since an enum keeps its
// id when its members change.
var recentDescriptors cache.Recent[parseSettings, *Descriptor]

// parseSettings are the settings that can change the result of parsing a descriptor.
type parseSettings struct {
	protocol1 bool
	maxDepth  int
}

func (s settings) parseDescriptor(data []byte) (*Descriptor, error) {
	key := parseSettings{protocol1: s.has(flagProtocol1), maxDepth: wire.MaxDepth(s.limits())}
	return recentDescriptors.Get(data, key, func() (*Descriptor, error) {
		root, err := typedesc.Parse(data, key.protocol1, key.maxDepth)
		if err != nil {
			return nil, err
		}
		tree := &descriptorTree{sql: root.Kind == typedesc.SQLRecord}
		return tree.descriptor(root), nil
	})
}
