package main

import (
	"fmt"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/gel/gel"
)

// A worker makes the function that one goroutine calls on each row.
type worker func() func(row []byte)

// printParallel compares one and two goroutines that decode into a struct that needs no
// allocation. The hand-written code shares nothing between goroutines, so its ratio is the
// best that the machine allows.
func printParallel() {
	r := load("users")
	library := func() func([]byte) {
		target := new(struct {
			ID        uuid.UUID
			Age       int32
			Score     float64
			CreatedAt time.Time
		})
		return func(row []byte) { must(0, gel.Unmarshal(row, target, r.descriptor)) }
	}
	handWritten := func() func([]byte) {
		return func(row []byte) {
			var h handReader
			for data := h.record(row, 9); len(data) > 0 && !isAbsent(data); {
				_, data = h.lengthPrefixed(data, 4)
			}
		}
	}
	var libraryRatios, handRatios []float64
	for range *rounds {
		libraryRatios = append(libraryRatios, speedUp(library, r.rows))
		handRatios = append(handRatios, speedUp(handWritten, r.rows))
	}
	fmt.Printf("\nTwo goroutines do %.2f times the work of one (by hand, %.2f).\n", median(libraryRatios), median(handRatios))
}

// speedUp returns the rate of two goroutines divided by the rate of one.
func speedUp(w worker, rows [][]byte) float64 { return rate(2, w, rows) / rate(1, w, rows) }

// rate returns how many rows a second these goroutines get through together.
func rate(goroutines int, w worker, rows [][]byte) (total float64) {
	rates := make([]float64, goroutines)
	var wg sync.WaitGroup
	start := time.Now()
	for i := range rates {
		wg.Go(func() {
			visit := w()
			n := 0
			for ; time.Since(start) < 2*(*timeSlice); n += len(rows) {
				for _, row := range rows {
					visit(row)
				}
			}
			rates[i] = float64(n) / time.Since(start).Seconds()
		})
	}
	wg.Wait()
	for _, r := range rates {
		total += r
	}
	return total
}
