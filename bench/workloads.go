package main

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"os"
	"slices"

	"github.com/geldata/gel-go/geltypes"
	"github.com/google/uuid"

	"github.com/gel/gel"
)

func testdata(name string) []byte { return must(os.ReadFile("../testdata/" + name)) }

// A recording is one reply, and the server's JSON for the same query.
type recording struct {
	reply, json []byte
	descriptor  *gel.Descriptor
	rows        [][]byte
}

func load(name string) recording {
	r := recording{reply: testdata("bench/" + name + ".bin"), json: testdata("bench/" + name + ".json")}
	d := gel.NewDecoder(bytes.NewReader(r.reply))
	for row, err := range gel.Rows[gel.Raw](d) {
		r.rows = append(r.rows, must(row, err).Data)
	}
	r.descriptor = d.Descriptor()
	return r
}

func fromJSON[T any](text []byte) (v T) {
	must(0, json.Unmarshal(text, &v))
	return v
}

// rowByRow returns a job that decodes rows into a fresh slice.
func rowByRow[T any](rows [][]byte, decode func([]byte, *T) error) func() []T {
	return func() []T {
		all := make([]T, len(rows))
		for i, row := range rows {
			if err := decode(row, &all[i]); err != nil {
				must(0, err)
			}
		}
		return all
	}
}

func each[From, To any](convert func(From) To) func([]From) []To {
	return func(list []From) []To {
		out := make([]To, len(list))
		for i, item := range list {
			out[i] = convert(item)
		}
		return out
	}
}

var errBadRow = errors.New("a bad row")

// handRows returns a job that decodes rows with hand-written code.
func handRows[T any](rows [][]byte, read func(*hand, []byte, *T)) func() []T {
	return func() []T {
		var h hand
		all := make([]T, len(rows))
		for i, row := range rows {
			read(&h, row, &all[i])
			if h.bad {
				must(0, errBadRow)
			}
		}
		return all
	}
}

// plainRows returns a job that calls Unmarshal for each row.
func plainRows[T any](r recording) func() []T {
	return rowByRow(r.rows, func(data []byte, v *T) error { return gel.Unmarshal(data, v, r.descriptor) })
}

// reading decodes a reply into a []T. The driver takes a Theirs, unless ours is nil.
func reading[T, Theirs any](name string, read func(*hand, []byte, *T), ours func(Theirs) T) workload {
	r := load(name)
	w := workload{name, len(r.rows), fromJSON[[]T](r.json), []contender{
		entrant(byHand, handRows(r.rows, read), asIs),
		entrant(codec, rowByRow(r.rows, must(gel.Compile[T](r.descriptor)).Unmarshal), asIs),
		entrant(plain, plainRows[T](r), asIs),
		entrant(decodeAll, func() (all []T) {
			must(0, gel.NewDecoder(bytes.NewReader(r.reply)).DecodeAll(&all))
			return all
		}, asIs),
		entrant(stdJSON, func() []T { return fromJSON[[]T](r.json) }, asIs),
	}}
	if ours != nil {
		w.contenders = append(w.contenders, entrant(driver, rowByRow(r.rows, theirDecoder[Theirs](r.descriptor)), each(ours)))
	}
	return w
}

// writing encodes v into a buffer that is large enough.
func writing[T any](name string, d *gel.Descriptor, v *T, want []byte, write func([]byte) []byte, theirs func() any) workload {
	buf, compiled := make([]byte, 0, 2*len(want)+64), must(gel.Compile[T](d))
	return workload{name, 1, want, []contender{
		entrant(byHand, func() []byte { return write(buf) }, asIs),
		entrant(codec, func() []byte { return must(compiled.Append(buf, v)) }, asIs),
		entrant(plain, func() []byte { return must(gel.Append(buf, v, d)) }, asIs),
		entrant(driver, theirEncoder(d, buf, theirs), asIs),
	}}
}

func writingArguments() workload {
	type vector struct{ Name, Descriptor, Data string }
	vectors := each(fromJSON[vector])(slices.Collect(bytes.Lines(testdata("gel-arguments.jsonl"))))
	named := vectors[slices.IndexFunc(vectors, func(v vector) bool { return v.Name == "named" })]
	args := &arguments{"Salt Meridian", 1999, uuid.MustParse("b9545c35-1fe7-485f-a6ea-f8ead251abd3")}
	theirs := []any{map[string]any{"title": args.Title, "release_year": args.ReleaseYear, "id": geltypes.UUID(args.ID)}}
	write := func(dst []byte) []byte {
		out, ok := appendArguments(dst, args)
		if !ok {
			must(0, errBadRow)
		}
		return out
	}
	d := must(gel.ParseDescriptor(must(hex.DecodeString(named.Descriptor))))
	return writing("write arguments", d, args, must(hex.DecodeString(named.Data)), write, func() any { return theirs })
}

func writingIntegers() workload {
	r := load("integers")
	values, want := fromJSON[[][]int64](r.json)[0], r.rows[0]
	clear(want[8:12]) // A client leaves out the type of the elements.
	return writing("write integers", r.descriptor, &values, want, func(dst []byte) []byte { return appendIntegers(dst, values) }, func() any { return values })
}

// printing turns a reply into JSON: straight, and by way of structs.
func printing[T any](name string) workload {
	r := load(name)
	buf := append(make([]byte, 0, 2*len(r.json)), '[')
	decode := rowByRow(r.rows, must(gel.Compile[T](r.descriptor)).Unmarshal)
	return workload{"JSON of " + name, len(r.rows), fromJSON[[]T](r.json), []contender{
		entrant(plain, func() []byte {
			out := buf
			for _, row := range r.rows {
				out = append(must(gel.AppendJSON(out, row, r.descriptor)), ',')
			}
			return append(out[:len(out)-1], ']')
		}, fromJSON[[]T]),
		entrant(stdJSON, func() []byte { return must(json.Marshal(decode())) }, fromJSON[[]T]),
	}}
}
