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

// printParallel compares one and two goroutines on a row that does not allocate.
// Hand-written code shares nothing, so it shows what the machine allows.
func printParallel() {
	r := load("users")
	ours := func() func([]byte) {
		fixed := new(struct {
			ID        uuid.UUID
			Age       int32
			Score     float64
			CreatedAt time.Time
		})
		return func(row []byte) { must(0, gel.Unmarshal(row, fixed, r.descriptor)) }
	}
	control := func() func([]byte) {
		return func(row []byte) {
			var h hand
			for data := h.record(row, 9); len(data) > 0 && !isAbsent(data); {
				_, data = h.sized(data, 4)
			}
		}
	}
	var ourRatios, controlRatios []float64
	for range *rounds {
		ourRatios, controlRatios = append(ourRatios, speedUp(ours, r.rows)), append(controlRatios, speedUp(control, r.rows))
	}
	fmt.Printf("\nTwo goroutines do %.2f times the work of one (by hand, %.2f).\n", median(ourRatios), median(controlRatios))
}

func speedUp(w worker, rows [][]byte) float64 { return rate(2, w, rows) / rate(1, w, rows) }

// rate returns how many rows a second these goroutines get through together.
func rate(goroutines int, w worker, rows [][]byte) (total float64) {
	rates := make([]float64, goroutines)
	var wg sync.WaitGroup
	start := time.Now()
	for i := range rates {
		wg.Go(func() {
			visit, n := w(), 0
			for ; time.Since(start) < 2**slice; n += len(rows) {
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
