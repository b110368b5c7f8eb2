package main

import (
	"flag"
	"strings"
	"testing"
)

// TestMain lets the test binary be the replay server, which startReplay runs as a copy of
// the current program.
func TestMain(m *testing.M) {
	flag.Parse()
	if *replay {
		serveReplay()
		return
	}
	m.Run()
}

func BenchmarkRead(b *testing.B)     { benchmark(b, readWorkloads()) }
func BenchmarkWrite(b *testing.B)    { benchmark(b, writeWorkloads()) }
func BenchmarkJSON(b *testing.B)     { benchmark(b, jsonWorkloads()) }
func BenchmarkSiblings(b *testing.B) { benchmark(b, siblingWorkloads()) }
func BenchmarkEveryday(b *testing.B) { benchmark(b, everydayWorkloads()) }

// BenchmarkClient reports time by the clock, which includes the wait for the server.
func BenchmarkClient(b *testing.B) {
	all, stop := clientWorkloads(b.Context())
	defer stop()
	benchmark(b, all)
}

// benchmark checks each workload, and times those of its contenders that run in this
// process. Their names have the form by=NAME, so that benchstat can set them side by side.
func benchmark(b *testing.B, all []workload) {
	b.Helper()
	for _, w := range all {
		b.Run(w.name, func(b *testing.B) {
			if err := w.verify(); err != nil {
				b.Fatal(err)
			}
			for _, c := range w.contenders {
				if c.run == nil {
					continue
				}
				name := strings.ReplaceAll(c.name, "/", " ") // A slash would start another level.
				b.Run("by="+name, func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						c.run()
					}
					b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(w.rows), "ns/row")
				})
			}
		})
	}
}
