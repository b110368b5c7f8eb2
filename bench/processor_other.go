//go:build !unix

package main

import "time"

var processStart = time.Now()

// processorTime returns the time since the process started. It is a rough substitute for
// processor time, since it also counts waiting for the server.
func processorTime() time.Duration { return time.Since(processStart) }
