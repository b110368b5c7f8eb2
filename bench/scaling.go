package main

import (
	"bytes"
	"fmt"
	"runtime"

	"github.com/gel/gel"
)

// printScaling prints the time and memory per row for replies of a thousand to a million
// rows, read all at once with DecodeAll and one at a time with Rows.
func printScaling() {
	fmt.Print("\n| Rows of users | DecodeAll, ns | bytes | Rows, ns | bytes | Rows, live heap |\n| --- | --- | --- | --- | --- | --- |\n")
	r := load("users")
	users := fromJSON[[]user](r.json)
	for n := 1000; n <= 1_000_000; n *= 10 {
		var reply bytes.Buffer
		e := gel.NewEncoder(&reply, r.descriptor)
		for i := range n {
			must(0, e.Encode(&users[i%len(users)]))
		}
		must(0, e.Close())
		decoder := func() *gel.Decoder { return gel.NewDecoder(bytes.NewReader(reply.Bytes())) }
		stream := func(visit func(i int)) {
			i := 0
			for _, err := range gel.Rows[user](decoder()) {
				visit(must(i, err))
				i++
			}
		}
		allNanos, allBytes := perRow(n, func() { must(0, decoder().DecodeAll(new([]user))) })
		rowNanos, rowBytes := perRow(n, func() { stream(func(int) {}) })
		before := liveHeap()
		var atEnd int64
		stream(func(i int) {
			if i == n-1 {
				atEnd = liveHeap()
			}
		})
		fmt.Printf("| %d | %.0f | %.0f | %.0f | %.0f | %d KiB |\n", n, allNanos, allBytes, rowNanos, rowBytes, (atEnd-before)>>10)
	}
}

// perRow returns the time that run takes and the bytes that it allocates, each divided by n.
func perRow(n int, run func()) (nanos, allocated float64) {
	var samples []float64
	for range 5 {
		samples = append(samples, timeOf(run, *timeSlice))
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	return median(samples) / float64(n), float64(after.TotalAlloc-before.TotalAlloc) / float64(n)
}

func liveHeap() int64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.GC() // It takes a second collection to empty a sync.Pool.
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}
