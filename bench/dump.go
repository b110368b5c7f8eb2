package main

import (
	"bytes"
	"crypto/sha1"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/dump"
)

// dumpRounds is how often each reader of a dump is timed. One run is long enough to be a sample.
const dumpRounds = 5

// A dumpReader is one way to go through the users of a large dump.
type dumpReader struct {
	name      string
	yardstick func()           // does the codec's part of the work, on rows that are in memory
	run       func()           // does all of it
	process   func() *exec.Cmd // does it in a process of its own, whose memory can be measured
}

// printDumps prints the time and memory that Rows and the exports take on large dumps. The
// limit for each is the time of the file's SHA-1 plus that of its yardstick.
func printDumps() {
	dir := must(os.MkdirTemp("", "gel-bench-"))
	defer os.RemoveAll(dir)
	file, gelwire := filepath.Join(dir, "users.dump"), filepath.Join(dir, "gelwire")
	must(0, exec.Command("go", "build", "-C", "..", "-o", gelwire, "./cmd/gelwire").Run())
	if *check {
		checkDump(file, gelwire)
		return
	}
	printHeader("A dump of users", "MB", "SHA-1, ms", "codec, ms", "ms", "÷ their sum", "peak memory, MiB")
	for _, size := range []int{100e6, 1000e6} {
		count := writeLargeDump(file, size)
		for _, r := range dumpReaders(file, gelwire, count) {
			var hashTimes, codecTimes, times, ratios []float64
			for range dumpRounds {
				hash := milliseconds(func() { hashFile(file) })
				codec := milliseconds(r.yardstick)
				taken := milliseconds(r.run)
				must(0, os.RemoveAll(outFolder(file)))
				hashTimes = append(hashTimes, hash)
				codecTimes = append(codecTimes, codec)
				times = append(times, taken)
				ratios = append(ratios, taken/(hash+codec))
			}
			peak := peakMemory(r.process())
			must(0, os.RemoveAll(outFolder(file)))
			printRow(r.name, strconv.Itoa(size/1e6), rounded(median(hashTimes)), rounded(median(codecTimes)),
				rounded(median(times)), rounded(median(ratios)), rounded(peak))
		}
	}
}

// outFolder returns where the dump in file is exported to.
func outFolder(file string) string { return file + ".out" }

// checkDump checks that Rows and an export give every row of a dump of several blocks.
func checkDump(file, gelwire string) {
	count := writeLargeDump(file, 25e6)
	lines := must(exec.Command(gelwire, "dump", file, "--table", "User").Output())
	if readUsers(file) != count || bytes.Count(lines, []byte("\n")) != count {
		log.Panicf("a reader of the dump did not give its %d rows", count)
	}
	fmt.Println("dump: 2 contenders agree")
}

// dumpReaders returns the readers for a file of count users.
func dumpReaders(file, gelwire string, count int) []dumpReader {
	recorded := must(dump.Open(recordedDump))
	defer recorded.Close()
	var rows []gel.Raw
	for row, err := range dump.Rows[gel.Raw](recorded, "User") {
		rows = append(rows, must(row, err))
	}
	d := rows[0].Descriptor
	userCodec := must(gel.Compile[user](d))
	decode := func() {
		var u user
		for i := range count {
			must(0, userCodec.Unmarshal(rows[i%len(rows)].Data, &u))
		}
	}
	appendJSON := func() {
		var line []byte
		for i := range count {
			line = must(gel.AppendJSON(line[:0], rows[i%len(rows)].Data, d))
		}
	}
	export := func(name string, flags ...string) dumpReader {
		process := func() *exec.Cmd { return exec.Command(gelwire, append([]string{"dump", file}, flags...)...) }
		return dumpReader{
			name:      name,
			yardstick: appendJSON,
			run:       func() { must(0, process().Run()) },
			process:   process,
		}
	}
	return []dumpReader{
		{
			name:      "`Rows`",
			yardstick: decode,
			run:       func() { readUsers(file) },
			process:   func() *exec.Cmd { return exec.Command(must(os.Executable()), "-readdump", file) },
		},
		export("`--table`", "--table", "User"),
		export("`--postgres`", "--postgres"),
		export("`--out`", "--out", outFolder(file)),
	}
}

// readUsers decodes the users of a dump, and returns how many there are.
func readUsers(file string) (count int) {
	f := must(dump.Open(file))
	defer f.Close()
	for _, err := range dump.Rows[user](f, "User") {
		must(0, err)
		count++
	}
	return count
}

func hashFile(name string) {
	f := must(os.Open(name))
	defer f.Close()
	// The struct hides WriteTo, which would not use the buffer.
	must(io.CopyBuffer(sha1.New(), struct{ io.Reader }{f}, make([]byte, 512<<10)))
}

func milliseconds(run func()) float64 { return timeOf(run, 0) / float64(time.Millisecond) }

var peakMemoryLine = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// peakMemory runs a process, and returns the most MiB that it had resident, or 0 except on Linux.
// The figure from the process's exit would not do, since it starts at that of the parent.
func peakMemory(process *exec.Cmd) (peak float64) {
	must(0, process.Start())
	done := make(chan error)
	go func() { done <- process.Wait() }()
	for {
		select {
		case err := <-done:
			return must(peak, err)
		case <-time.After(time.Millisecond):
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", process.Process.Pid))
			if match := peakMemoryLine.FindSubmatch(status); match != nil {
				peak = float64(must(strconv.Atoi(string(match[1])))) / 1024
			}
		}
	}
}
