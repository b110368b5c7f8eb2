package plan

import (
	"cmp"
	"reflect"
	"slices"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/gel/gel/internal/bind"
	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/fields"
	"github.com/gel/gel/internal/mem"
	"github.com/gel/gel/internal/numeric"
	"github.com/gel/gel/internal/typedesc"
	"github.com/gel/gel/internal/wire"
)

// A recordReader reads the elements of a tuple, shape or record to offsets from
// one address: that of a struct, or of the first element of a list.
type recordReader struct {
	wire     *typedesc.Type
	slots    []slot
	reserved int
}

// A slot is where one element goes.
type slot struct {
	op      op
	flagged bool
	value   uintptr       // where op writes
	valid   uintptr       // where op sets a flag, if flagged
	offset  uintptr       // where the reader writes
	absent  func(mem.Ptr) // the reader's, where no check comes first
	reader  *reader       // nil if the element is skipped
	oids    *oidCheck
}

func (c *compiler) newRecordReader(w *typedesc.Type) *recordReader {
	return &recordReader{wire: w, slots: slices.Repeat([]slot{{op: opSkip}}, len(w.Fields)), reserved: c.layout.reserved}
}

// setSlot plans element i into a t at offset. F is its struct field, if any.
func (c *compiler) setSlot(r *recordReader, at site, i int, t reflect.Type, offset uintptr, f *fields.Field) error {
	element := &at.wire.Fields[i]
	child := c.elementSite(at, i, t, f)
	compile := func(at site) (*reader, error) {
		rd, err := c.reader(at)
		if err != nil || f == nil || len(f.Hops) == 0 {
			return rd, err
		}
		return &reader{rd.site, bind.IntoField(f, rd.decode), bind.ClearField(f, rd.absent), opNone, rd.wrapper}, nil
	}
	rd, err := compile(child)
	if err == nil && c.Strict && element.IsOptional() && (f == nil || !bind.MayBeAbsent(f)) {
		if err = c.checkAbsence(rd); err != nil {
			err = child.blame(err)
		}
	}
	if err != nil {
		return wire.InField(err, element.Key())
	}
	sl := slot{op: rd.op, value: offset, offset: offset, absent: rd.absent, reader: rd, oids: c.newOIDCheck(child, compile)}
	if flag := rd.wrapper.Flag(); flag != nil {
		sl.flagged, sl.value, sl.valid = true, offset+flag.Value, offset+flag.Valid
	}
	if sl.oids != nil {
		sl.op, sl.absent = opNone, nil
	}
	r.slots[i] = sl
	return nil
}

// decodeRecord returns nil for a Go type that cannot hold a record.
func (c *compiler) decodeRecord(at site) (decode, error) {
	if m := bind.MapOf(at.goType); m != nil && at.wire.Kind != typedesc.Tuple {
		return c.decodeMap(at, m)
	}
	if list := bind.ListOf(at.goType); list != nil && isPositional(at.wire) {
		return c.decodeTupleList(at, list)
	}
	if at.goType.Kind() == reflect.Struct {
		return c.decodeStruct(at)
	}
	return nil, nil
}

func (c *compiler) decodeStruct(at site) (decode, error) {
	m, err := c.match(at)
	if m.View == nil || err != nil {
		return nil, err
	}
	r := c.newRecordReader(at.wire)
	for i, f := range m.Fields {
		if f == nil {
			continue
		}
		if err := c.setSlot(r, at, i, f.Type, bind.Offset(f), f); err != nil {
			return nil, err
		}
	}
	if c.Strict {
		if err := cmp.Or(at.checkAllMatched(m), m.CheckAllUsed()); err != nil {
			return nil, err
		}
	}
	if at.wire.Kind == typedesc.InputShape {
		keep := func(int) error { return nil }
		return func(s *bind.State, data []byte, p mem.Ptr) error { return r.decodeSparse(s, data, p, keep) }, nil
	}
	return r.decode, nil
}

// listReader plans a record into consecutive elements of a list.
func (c *compiler) listReader(at site, list *bind.List) (*recordReader, error) {
	r := c.newRecordReader(at.wire)
	for i := range r.slots {
		if err := c.setSlot(r, at, i, list.Elem, uintptr(i)*list.Stride, nil); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (c *compiler) decodeTupleList(at site, list *bind.List) (decode, error) {
	if at.goType.Kind() == reflect.Array && at.goType.Len() != len(at.wire.Fields) {
		return nil, nil
	}
	r, err := c.listReader(at, list)
	return func(s *bind.State, data []byte, p mem.Ptr) error {
		first, err := list.Make(s, p, len(r.slots))
		if err != nil {
			return err
		}
		return r.decode(s, data, first)
	}, err
}

func (c *compiler) decodeMap(at site, m *bind.Map) (decode, error) {
	keys, err := mapKeys(at.wire)
	if err != nil {
		return nil, err
	}
	r, err := c.listReader(at, m.Values)
	return func(s *bind.State, data []byte, p mem.Ptr) error {
		values, err := m.Make(s, p, len(keys))
		if err != nil {
			return err
		}
		put := func(i int) error { return m.Put(s, p, keys[i], m.Values.At(values, i)) }
		if r.wire.Kind == typedesc.InputShape {
			return r.decodeSparse(s, data, values, put)
		}
		if err := r.decode(s, data, values); err != nil {
			return err
		}
		for i := range keys {
			if err := put(i); err != nil {
				return err
			}
		}
		return nil
	}, err
}

// decode is the hot loop of the library. It keeps little in hand, so that little
// must be saved around a call.
func (r *recordReader) decode(s *bind.State, data []byte, p mem.Ptr) error {
	if len(data) < 4 || be32(data) != uint32(len(r.slots)) {
		return badRecord(data, len(r.slots))
	}
	at := 4
	for i := range r.slots {
		sl, start := &r.slots[i], at+r.reserved+4
		if start <= len(data) {
			size := be32(data[start-4 : start])
			if uint64(size) <= uint64(len(data)-start) {
				value, to, moved := data[start:start+int(size)], p.Add(sl.value), false
				switch sl.op {
				case opString:
					moved = s.Text(mem.As[string](to), value)
				case opUUID:
					if moved = len(value) == 16; moved {
						*mem.As[[16]byte](to) = [16]byte(value)
					}
				case op8:
					if moved = len(value) == 8; moved {
						*mem.As[uint64](to) = be64(value)
					}
				case op4:
					if moved = len(value) == 4; moved {
						*mem.As[uint32](to) = be32(value)
					}
				case op4To8:
					if moved = len(value) == 4; moved {
						*mem.As[int64](to) = int64(int32(be32(value)))
					}
				case opBool:
					if moved = len(value) == 1 && value[0] <= 1; moved {
						*mem.As[bool](to) = value[0] == 1
					}
				case opInstant:
					if moved = len(value) == 8 && clock.InRange(int64(be64(value))); moved {
						*mem.As[time.Time](to) = clock.Time(int64(be64(value)))
					}
				case opDecimal:
					moved = numeric.ReadSmall(mem.As[apd.Decimal](to), value)
				case opSkip:
					moved = true
				}
				if moved {
					if at = start + int(size); sl.flagged {
						*mem.As[bool](p.Add(sl.valid)) = true
					}
					continue
				}
			} else if size == absentLength && sl.absent != nil {
				sl.absent(p.Add(sl.offset))
				at = start
				continue
			}
		}
		rest, err := r.decodeElement(s, sl, data[at:], p)
		if err != nil {
			return wire.InField(err, r.wire.Fields[i].Key())
		}
		at = len(data) - len(rest)
	}
	return finished(data[at:])
}

// decodeElement reads the element at the start of data, whatever it is.
func (r *recordReader) decodeElement(s *bind.State, sl *slot, data []byte, p mem.Ptr) (rest []byte, err error) {
	value, rest, err := cut(data, r.reserved)
	rd := sl.reader
	switch {
	case rd == nil:
		return rest, err
	case err != nil:
		return nil, rd.blame(err)
	case sl.oids != nil:
		if rd, err = sl.oids.pick(be32(data), rd); err != nil {
			return nil, wire.At(err, data)
		}
	}
	return rest, rd.read(s, value, p.Add(sl.offset))
}

// decodeSparse reads an input shape, and calls filled for each element that it lists.
func (r *recordReader) decodeSparse(s *bind.State, data []byte, p mem.Ptr, filled func(i int) error) error {
	// Four bytes can leave out any number of elements, which each take time.
	if err := s.Spend(len(r.slots), 1); err != nil {
		return err
	}
	sent := make([]bool, len(r.slots))
	err := eachSparse(r.wire, data, func(i int, value []byte) error {
		sl := &r.slots[i]
		if sl.reader == nil {
			return nil
		}
		sent[i] = true
		if err := sl.reader.read(s, value, p.Add(sl.offset)); err != nil {
			return err
		}
		return filled(i)
	})
	for i, sl := range r.slots {
		if sl.reader != nil && !sent[i] {
			sl.reader.absent(p.Add(sl.offset))
		}
	}
	return err
}
