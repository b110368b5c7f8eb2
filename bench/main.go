// Bench times this library beside its peers in one process, and prints the ratios.
// Every result is checked before it is timed. Run it in its own folder.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"runtime/pprof"
	"slices"
	"time"
)

var (
	check     = flag.Bool("check", false, "check the results and time nothing")
	only      = flag.String("only", "", "run the workloads whose `name` matches; \"client\", \"dump\", \"parallel\" and \"scaling\" are four")
	chart     = flag.String("chart", "", "draw the chart to this SVG `file`")
	profile   = flag.String("cpuprofile", "", "write a profile to this `file`")
	rounds    = flag.Int("rounds", 41, "how often each contender is timed")
	timeSlice = flag.Duration("slice", 20*time.Millisecond, "how long each timing lasts")
	replay    = flag.Bool("replay", false, "be the server that the clients are timed against")
	readDump  = flag.String("readdump", "", "be the process that reads the users in this `file`, whose memory is measured")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if *replay {
		serveReplay()
		return
	}
	if *readDump != "" {
		readUsers(*readDump)
		return
	}
	selected := regexp.MustCompile(*only)
	if *profile != "" {
		must(0, pprof.StartCPUProfile(must(os.Create(*profile))))
		defer pprof.StopCPUProfile()
	}
	results := run(workloads(), selected)
	everyday := run(everydayWorkloads(), selected)
	if !*check {
		results.print()
		everyday.printAgainstYardsticks()
	}
	if selected.MatchString("client") {
		printClients()
	}
	if selected.MatchString("dump") {
		printDumps()
	}
	if *check {
		return
	}
	if selected.MatchString("parallel") {
		printParallel()
	}
	if selected.MatchString("scaling") {
		printScaling()
	}
	if *chart != "" {
		must(0, os.WriteFile(*chart, results.chart(), 0o644))
	}
}

// run checks the selected workloads, and times them unless -check is given.
func run(all []workload, selected *regexp.Regexp) (results report) {
	for _, w := range all {
		if !selected.MatchString(w.name) {
			continue
		}
		if err := w.verify(); err != nil {
			log.Panic(err)
		}
		if *check {
			fmt.Printf("%s: %d contenders agree\n", w.name, len(w.contenders))
		} else {
			results = append(results, w.measure())
		}
	}
	return results
}

func workloads() []workload {
	return slices.Concat(readWorkloads(), writeWorkloads(), jsonWorkloads(), siblingWorkloads())
}

func readWorkloads() []workload {
	return []workload{
		readWorkload[user, driverUser]("users", (*handReader).user, driverUser.toCommon),
		readWorkload[movie, driverMovie]("movies", (*handReader).movie, driverMovie.toCommon),
		readWorkload[entry, driverEntry]("ledger", (*handReader).entry, driverEntry.toCommon),
		readWorkload("integers", (*handReader).integers, identity[[]int64]),
		readWorkload[[]float32, []float32]("embeddings", (*handReader).embedding, nil),
	}
}

func writeWorkloads() []workload { return []workload{writingArguments(), writingIntegers()} }

func jsonWorkloads() []workload {
	return []workload{
		jsonWorkload[jsonUser]("users"),
		jsonWorkload[jsonMovie]("movies"),
		jsonWorkload[entry]("ledger"),
		jsonWorkload[[]int64]("integers"),
		jsonWorkload[[]float32]("embeddings"),
	}
}

func siblingWorkloads() []workload {
	return []workload{readingJSBinary(), writingJSBinary(), readingTDX()}
}

// must returns v, or panics if err is not nil. For a call that returns only an error,
// write must(0, call()).
func must[T any](v T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return v
}
