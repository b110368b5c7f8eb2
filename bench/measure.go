package main

import (
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel/geltest"
)

// The names of the contenders, as the tables show them.
const (
	byHand    = "by hand"
	copying   = "a copy"    // copying the bytes, with no conversion
	codec     = "Codec"     // this library, through a Codec from gel.Compile
	plain     = "plain"     // this library, through functions such as gel.Unmarshal
	decodeAll = "DecodeAll" // this library, reading a whole reply with a Decoder
	driver    = "gel-go"    // the official driver
	stdJSON   = "encoding/json"
	npm       = "npm" // the js-binary package, in Node
)

// A workload is one job that several contenders do.
type workload struct {
	name       string
	rows       int // how many one run handles; times are divided by it
	want       any // the result that every contender must give
	contenders []contender
}

// A contender is one implementation of a workload's job.
type contender struct {
	name   string
	run    func()     // does the job once; nil if another process does it
	result func() any // returns the last run's output, in the type of the workload's want
	// customTimer, if set, is used in place of timing run by the clock. It repeats the job
	// for the given time or longer, and returns the nanoseconds that one run takes.
	customTimer func(time.Duration) (nanos float64)
}

// newContender returns a contender that runs job. Convert turns the job's output into the
// type of the workload's want, and is not timed.
func newContender[T, Want any](name string, job func() T, convert func(T) Want) contender {
	var last T
	return contender{name: name, run: func() { last = job() }, result: func() any {
		defer func() { last = *new(T) }() // Let the garbage collector have the output.
		return convert(last)
	}}
}

func identity[T any](v T) T { return v }

// verify runs each contender once, and returns an error if its result is not w.want.
func (w workload) verify() error {
	for _, c := range w.contenders {
		if c.run != nil {
			c.run()
		}
		allowUnexported := cmp.Exporter(func(reflect.Type) bool { return true })
		if diff := cmp.Diff(w.want, c.result(), geltest.Options(), allowUnexported); diff != "" {
			return fmt.Errorf("%s, %s (-want +got):\n%s", w.name, c.name, diff)
		}
	}
	return nil
}

// A result has the nanoseconds per row of each contender.
type result struct {
	name  string
	nanos map[string]float64
}

// measure returns each contender's median time. The contenders take turns, so that a busy
// moment on the machine slows them all alike.
func (w workload) measure() result {
	samples := map[string][]float64{}
	for range *rounds {
		for _, c := range w.contenders {
			if c.customTimer == nil {
				c.customTimer = func(d time.Duration) float64 { return timeOf(c.run, d) }
			}
			samples[c.name] = append(samples[c.name], c.customTimer(*timeSlice)/float64(w.rows))
		}
	}
	r := result{name: w.name, nanos: map[string]float64{}}
	for name, all := range samples {
		r.nanos[name] = median(all)
	}
	return r
}

func median(all []float64) float64 { return slices.Sorted(slices.Values(all))[len(all)/2] }

// timeOf repeats run for about d, and returns the mean nanoseconds of one call. The calls
// go in growing batches, so that reading the clock adds little.
func timeOf(run func(), d time.Duration) float64 {
	runtime.GC()
	total := 0
	start := time.Now()
	for batch := 1; total == 0 || time.Since(start) < d; batch = 1 + total/8 {
		for range batch {
			run()
		}
		total += batch
	}
	return float64(time.Since(start)) / float64(total)
}
