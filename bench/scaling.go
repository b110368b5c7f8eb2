package main

import (
	"bytes"
	"fmt"
	"runtime"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/gel/gel"
)

func printScaling() {
	fmt.Printf("\nTwo goroutines do %.2f times the work of one (target 1.7).\n", speedUp())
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
		before, atEnd := liveHeap(), int64(0)
		stream(func(i int) {
			if i == n-1 {
				atEnd = liveHeap()
			}
		})
		fmt.Printf("| %d | %.0f | %.0f | %.0f | %.0f | %d KiB |\n", n, allNanos, allBytes, rowNanos, rowBytes, (atEnd-before)>>10)
	}
}

// perRow returns the time that run takes and the bytes that it allocates, over n.
func perRow(n int, run func()) (nanos, allocated float64) {
	var samples []float64
	for range 5 {
		samples = append(samples, timeOf(run, *slice))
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
	runtime.GC() // The second empties the pools.
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}

// speedUp compares one and two goroutines on a row that does not allocate.
func speedUp() float64 {
	r := load("users")
	spend := func(goroutines int) float64 {
		var wg sync.WaitGroup
		start := time.Now()
		for range goroutines {
			wg.Go(func() {
				row := new(struct {
					ID        uuid.UUID
					Age       int32
					Score     float64
					CreatedAt time.Time
				})
				for i := range 500_000 {
					must(0, gel.Unmarshal(r.rows[i%len(r.rows)], row, r.descriptor))
				}
			})
		}
		wg.Wait()
		return float64(time.Since(start))
	}
	var ratios []float64
	for range *rounds {
		ratios = append(ratios, 2*spend(1)/spend(2))
	}
	return median(ratios)
}
