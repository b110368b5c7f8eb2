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

// load reads the recording of this name from testdata/bench.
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

// mapSlice returns a function that applies convert to each item of a slice.
func mapSlice[From, To any](convert func(From) To) func([]From) []To {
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
func handRows[T any](rows [][]byte, read func(*handReader, []byte, *T)) func() []T {
	return func() []T {
		var h handReader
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

// readWorkload returns a workload that decodes the named recording into a []T. Read is the
// hand-written decoder. The driver decodes into DriverRow, which fromDriver converts to T.
// If fromDriver is nil, the driver does not take part.
func readWorkload[T, DriverRow any](name string, read func(*handReader, []byte, *T), fromDriver func(DriverRow) T) workload {
	r := load(name)
	w := workload{name: name, rows: len(r.rows), want: fromJSON[[]T](r.json), contenders: []contender{
		newContender(byHand, handRows(r.rows, read), identity),
		newContender(codec, rowByRow(r.rows, must(gel.Compile[T](r.descriptor)).Unmarshal), identity),
		newContender(plain, plainRows[T](r), identity),
		newContender(decodeAll, func() (all []T) {
			must(0, gel.NewDecoder(bytes.NewReader(r.reply)).DecodeAll(&all))
			return all
		}, identity),
		newContender(stdJSON, func() []T { return fromJSON[[]T](r.json) }, identity),
	}}
	if fromDriver != nil {
		w.contenders = append(w.contenders, newContender(driver, rowByRow(r.rows, driverDecoder[DriverRow](r.descriptor)), mapSlice(fromDriver)))
	}
	return w
}

// writeWorkload returns a workload that encodes v into a buffer that never has to grow.
// Write is the hand-written encoder, and driverValue returns v in the driver's types.
func writeWorkload[T any](name string, d *gel.Descriptor, v *T, want []byte, write func([]byte) []byte, driverValue func() any) workload {
	buf := make([]byte, 0, 2*len(want)+64)
	compiled := must(gel.Compile[T](d))
	return workload{name: name, rows: 1, want: want, contenders: []contender{
		newContender(byHand, func() []byte { return write(buf) }, identity),
		newContender(codec, func() []byte { return must(compiled.Append(buf, v)) }, identity),
		newContender(plain, func() []byte { return must(gel.Append(buf, v, d)) }, identity),
		newContender(driver, driverWriteJob(d, buf, driverValue), identity),
	}}
}

func writingArguments() workload {
	type vector struct{ Name, Descriptor, Data string }
	lines := slices.Collect(bytes.Lines(testdata("gel-arguments.jsonl")))
	vectors := mapSlice(fromJSON[vector])(lines)
	named := vectors[slices.IndexFunc(vectors, func(v vector) bool { return v.Name == "named" })]
	args := &arguments{Title: "Salt Meridian", ReleaseYear: 1999, ID: uuid.MustParse("b9545c35-1fe7-485f-a6ea-f8ead251abd3")}
	driverValue := []any{map[string]any{"title": args.Title, "release_year": args.ReleaseYear, "id": geltypes.UUID(args.ID)}}
	write := func(dst []byte) []byte {
		out, ok := appendArguments(dst, args)
		if !ok {
			must(0, errBadRow)
		}
		return out
	}
	d := must(gel.ParseDescriptor(must(hex.DecodeString(named.Descriptor))))
	return writeWorkload("write arguments", d, args, must(hex.DecodeString(named.Data)), write, func() any { return driverValue })
}

func writingIntegers() workload {
	r := load("integers")
	values := fromJSON[[][]int64](r.json)[0]
	want := r.rows[0]
	clear(want[8:12]) // A server puts the items' type id in this reserved word, and a client puts 0.
	write := func(dst []byte) []byte { return appendIntegers(dst, values) }
	return writeWorkload("write integers", r.descriptor, &values, want, write, func() any { return values })
}

// jsonWorkload returns a workload that turns the named recording into JSON. One contender
// calls AppendJSON on each row. The other decodes into a []T and calls json.Marshal.
func jsonWorkload[T any](name string) workload {
	r := load(name)
	buf := append(make([]byte, 0, 2*len(r.json)), '[')
	decode := rowByRow(r.rows, must(gel.Compile[T](r.descriptor)).Unmarshal)
	return workload{name: "JSON of " + name, rows: len(r.rows), want: fromJSON[[]T](r.json), contenders: []contender{
		newContender(plain, func() []byte {
			out := buf
			for _, row := range r.rows {
				out = append(must(gel.AppendJSON(out, row, r.descriptor)), ',')
			}
			return append(out[:len(out)-1], ']')
		}, fromJSON[[]T]),
		newContender(stdJSON, func() []byte { return must(json.Marshal(decode())) }, fromJSON[[]T]),
	}}
}
