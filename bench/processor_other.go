//go:build !unix

package main

import "time"

var processStart = time.Now()

// processorTime stands in with the clock, which also counts the server's time.
func processorTime() time.Duration { return time.Since(processStart) }
