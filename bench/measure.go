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

// The contenders.
const (
	byHand    = "by hand"
	copying   = "a copy"
	codec     = "Codec"
	plain     = "plain"
	decodeAll = "DecodeAll"
	driver    = "gel-go"
	stdJSON   = "encoding/json"
	npm       = "npm"
)

// A workload is one job that several contenders do.
type workload struct {
	name       string
	rows       int
	want       any
	contenders []contender
}

type contender struct {
	name   string
	run    func()
	result func() any // of the last run, in the form of want
	// timed, if set, times the job in another process, in place of run.
	timed func(time.Duration) (nanos float64)
}

// entrant makes a contender of a job whose result needs convert to be compared.
func entrant[T, Want any](name string, job func() T, convert func(T) Want) contender {
	var last T
	return contender{name: name, run: func() { last = job() }, result: func() any {
		defer func() { last = *new(T) }()
		return convert(last)
	}}
}

func asIs[T any](v T) T { return v }

func (w workload) verify() error {
	for _, c := range w.contenders {
		if c.run != nil {
			c.run()
		}
		if diff := cmp.Diff(w.want, c.result(), geltest.Options(), cmp.Exporter(func(reflect.Type) bool { return true })); diff != "" {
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

// measure takes turns between the contenders, so that a busy moment costs them all,
// and gives each one's median.
func (w workload) measure() result {
	samples := map[string][]float64{}
	for range *rounds {
		for _, c := range w.contenders {
			if c.timed == nil {
				c.timed = func(d time.Duration) float64 { return timeOf(c.run, d) }
			}
			samples[c.name] = append(samples[c.name], c.timed(*slice)/float64(w.rows))
		}
	}
	r := result{w.name, map[string]float64{}}
	for name, all := range samples {
		r.nanos[name] = median(all)
	}
	return r
}

func median(all []float64) float64 { return slices.Sorted(slices.Values(all))[len(all)/2] }

// timeOf returns the nanoseconds that run takes, over about d.
func timeOf(run func(), d time.Duration) float64 {
	runtime.GC()
	total, start := 0, time.Now()
	for batch := 1; total == 0 || time.Since(start) < d; batch = 1 + total/8 {
		for range batch {
			run()
		}
		total += batch
	}
	return float64(time.Since(start)) / float64(total)
}
