package main

import (
	"fmt"
	"io"
	"os"
	"strings"
)

// A statusLine shows progress on a terminal, on one line that it writes over.
type statusLine struct {
	out     io.Writer
	enabled bool
	width   int // of what it shows
}

// show replaces the line with text, which is short and ASCII.
func (s *statusLine) show(text string) {
	if !s.enabled {
		return
	}
	s.erase()
	s.width, _ = fmt.Fprint(s.out, "gelwire: ", text)
}

// erase clears the line. It writes spaces, since not every console of Windows
// knows the escape sequence for that.
func (s *statusLine) erase() {
	if s.width > 0 {
		fmt.Fprint(s.out, "\r", strings.Repeat(" ", s.width), "\r")
		s.width = 0
	}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}
