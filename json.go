package gel

import (
	"github.com/gel/gel/internal/codec/tojson"
	"github.com/gel/gel/internal/wire"
)

// AppendJSON appends the JSON that the server would give for data, which is one
// value of type d. It makes no Go values on the way. The result is valid JSON on
// one line. After an error, which is an [*Error], it is dst at its original length.
//
// Elements that the server added unasked are left out, except for the id of a shape
// that has nothing else. A link property's key starts with @. Bytes, and scalars
// that are not known, are base64. Hooks play no part.
func AppendJSON(dst, data []byte, d *Descriptor, opts ...Option) ([]byte, error) {
	if d == nil {
		return dst, finish(wire.MismatchError("AppendJSON needs a descriptor, and this one is nil"), nil)
	}
	var o options
	o.apply(opts)
	s := o.settings
	printer, err := d.printers.Get(s, func() (*tojson.Plan, error) {
		return tojson.New(d.wireType(), s.config(d).ForJSON())
	})
	if err != nil {
		return dst, finish(err, data)
	}
	dst, err = printer.Append(dst, data)
	return dst, finish(err, data)
}
