package main

// Hand-written code for the workloads of everyday.go. It makes the checks that the
// library makes.

import (
	"math"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/gel/gel/scalars"
)

func (h *handReader) readmeMovie(data []byte, m *readmeMovie) {
	v, data := h.lengthPrefixed(h.record(data, 3), 4)
	m.Title = h.text(v)
	if isAbsent(data) {
		data = data[8:]
	} else {
		v, data = h.fixedElement(data, 4)
		year := int(int32(be.Uint32(v)))
		m.Year = &year
	}

	v, data = h.lengthPrefixed(data, 4)
	n, items := h.array(v)
	m.Actors = make([]readmeActor, n)
	for i := range m.Actors {
		var fields []byte
		var role null[string]
		fields, items = h.lengthPrefixed(items, 0)
		v, fields = h.lengthPrefixed(h.record(fields, 2), 4)
		m.Actors[i].Name = h.text(v)
		h.expectEnd(h.optionalText(fields, &role))
		m.Actors[i].Role = role.V
	}
	h.expectEnd(items)
	h.expectEnd(data)
}

func (h *handReader) userMap(data []byte, to *any) {
	var u user
	h.user(data, &u)
	m := map[string]any{
		"id": u.ID, "name": u.Name, "email": u.Email, "age": u.Age, "score": u.Score, "active": u.Active,
		"created_at": u.CreatedAt, "bio": nil, "last_seen": nil,
	}
	if u.Bio.Valid {
		m["bio"] = u.Bio.V
	}
	if u.LastSeen.Valid {
		m["last_seen"] = u.LastSeen.V
	}
	*to = m
}

func (h *handReader) booking(data []byte, b *booking) {
	v, data := h.fixedElement(h.record(data, 7), 16)
	b.ID = uuid.UUID(v)
	v, data = h.lengthPrefixed(data, 4)
	b.Status = status(h.text(v))
	v, data = h.lengthPrefixed(data, 4)
	b.Room = room(h.text(v))
	v, data = h.fixedElement(data, 4)
	h.check(b.BookedOn.UnmarshalBinary(v))

	v, data = h.lengthPrefixed(data, 4)
	lower, upper := readRange(h, v, &b.Stay)
	if lower != nil {
		h.check(b.Stay.Lower.UnmarshalBinary(lower))
	}
	if upper != nil {
		h.check(b.Stay.Upper.UnmarshalBinary(upper))
	}

	v, data = h.lengthPrefixed(data, 4)
	lower, upper = readRange(h, v, &b.Guests)
	if lower != nil {
		b.Guests.Lower = int32(be.Uint32(lower))
	}
	if upper != nil {
		b.Guests.Upper = int32(be.Uint32(upper))
	}

	v, data = h.lengthPrefixed(data, 4)
	h.bad = h.bad || !utf8.Valid(v)
	h.check(b.BookedFrom.UnmarshalText(v))
	h.expectEnd(data)
}

func (h *handReader) check(err error) { h.bad = h.bad || err != nil }

// readRange reads a range whose bounds have four bytes each. It sets the flags of r, and
// returns the bytes of each bound, or nil for a bound that does not exist.
func readRange[T any](h *handReader, data []byte, r *scalars.Range[T]) (lower, upper []byte) {
	const (
		empty = 1 << iota
		incLower
		incUpper
		noLower
		noUpper
	)
	if len(data) == 0 || data[0] >= 32 {
		h.bad = true
		return nil, nil
	}
	flags := data[0]
	data = data[1:]
	r.Empty = flags&empty != 0
	r.HasLower = flags&(empty|noLower) == 0
	r.HasUpper = flags&(empty|noUpper) == 0
	r.IncLower = r.HasLower && flags&incLower != 0
	r.IncUpper = r.HasUpper && flags&incUpper != 0
	if r.HasLower {
		lower, data = h.lengthPrefixed(data, 0)
	}
	if r.HasUpper {
		upper, data = h.lengthPrefixed(data, 0)
	}
	if len(data) > 0 || r.HasLower && len(lower) != 4 || r.HasUpper && len(upper) != 4 {
		h.bad = true
		return nil, nil
	}
	return lower, upper
}

func (h *handReader) post(data []byte, p *post) {
	v, data := h.lengthPrefixed(h.idAndName(data, 4, &p.ID, &p.Author), 4)
	p.Title = h.text(v)
	v, data = h.lengthPrefixed(data, 4)
	p.Body = h.text(v)
	h.expectEnd(data)
}

// A handWriter appends the elements of a record, and records only whether a value was bad.
// It writes an element's reserved word, which is 0, and its length as one uint64. So do
// the append functions below.
type handWriter struct{ bad bool }

func (w *handWriter) text(dst []byte, text string) []byte {
	w.bad = w.bad || !utf8.ValidString(text) || strings.IndexByte(text, 0) >= 0
	return append(be.AppendUint64(dst, uint64(len(text))), text...)
}

func (w *handWriter) instant(dst []byte, t time.Time) []byte {
	const firstSecond, lastSecond = -62135596800, 253402300799 // of the years 1 to 9999
	seconds := t.Unix()
	nanos := int64(t.Nanosecond())
	w.bad = w.bad || seconds < firstSecond || seconds > lastSecond
	micros := (seconds-epochSeconds)*1e6 + nanos/1e3
	rest := nanos % 1e3
	if rest > 500 || rest == 500 && micros&1 == 1 { // Round half to even.
		micros++
	}
	return be.AppendUint64(be.AppendUint64(dst, 8), uint64(micros))
}

func appendID(dst []byte, id *uuid.UUID) []byte { return append(be.AppendUint64(dst, 16), id[:]...) }

func appendInt32(dst []byte, n int32) []byte {
	return be.AppendUint32(be.AppendUint64(dst, 4), uint32(n))
}

func appendFloat64(dst []byte, x float64) []byte {
	return be.AppendUint64(be.AppendUint64(dst, 8), math.Float64bits(x))
}

func appendBool(dst []byte, v bool) []byte {
	if v {
		return append(be.AppendUint64(dst, 1), 1)
	}
	return append(be.AppendUint64(dst, 1), 0)
}

func appendAbsent(dst []byte) []byte { return be.AppendUint64(dst, math.MaxUint32) }

func (w *handWriter) user(dst []byte, u *user) []byte {
	dst = appendID(be.AppendUint32(dst, 9), &u.ID)
	dst = w.text(dst, u.Name)
	dst = w.text(dst, u.Email)
	dst = appendInt32(dst, u.Age)
	dst = appendFloat64(dst, u.Score)
	dst = appendBool(dst, u.Active)
	dst = w.instant(dst, u.CreatedAt)
	if u.Bio.Valid {
		dst = w.text(dst, u.Bio.V)
	} else {
		dst = appendAbsent(dst)
	}
	if u.LastSeen.Valid {
		return w.instant(dst, u.LastSeen.V)
	}
	return appendAbsent(dst)
}

func (w *handWriter) bulkInsert(dst []byte, args *bulkInsert) []byte {
	dst = be.AppendUint64(be.AppendUint32(dst, 1), 0) // one argument, whose length is filled in at the end
	arrayStart := len(dst)
	// The array's header, as in appendIntegers.
	dst = be.AppendUint32(be.AppendUint64(dst, 1<<32), 0)
	dst = be.AppendUint64(dst, uint64(len(args.Items))<<32|1)
	for i := range args.Items {
		it := &args.Items[i]
		tupleStart := len(dst) + 4
		dst = be.AppendUint64(dst, 6) // a length of 0, filled in below, and the count of 6 elements
		dst = appendID(dst, &it.SKU)
		dst = w.text(dst, it.Name)
		dst = appendInt32(dst, it.Stock)
		dst = appendFloat64(dst, it.Price)
		dst = appendBool(dst, it.Active)
		dst = w.instant(dst, it.AddedAt)
		be.PutUint32(dst[tupleStart-4:], uint32(len(dst)-tupleStart))
	}
	be.PutUint32(dst[arrayStart-4:], uint32(len(dst)-arrayStart))
	return dst
}
