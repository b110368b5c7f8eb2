package wire

import (
	"errors"
	"io"
	"math"
	"sync"
)

const (
	firstBuffer  = 4 << 10
	roomyBuffer  = 256 << 10 // a busy stream's buffer grows to this even for small reads
	pooledBuffer = 4 << 20   // a larger one is left to the collector
)

var buffers = sync.Pool{New: func() any {
	buf := make([]byte, firstBuffer)
	return &buf
}}

// A Stream hands out runs of bytes from an [io.Reader]. Unlike a bufio.Reader it
// serves a run of any length in place, and its buffer grows only as bytes arrive.
// It never reads while it has enough. Its errors are for [FinishRead].
type Stream struct {
	Source io.Reader

	buf    *[]byte // nil while idle
	unread []byte  // a part of *buf whose capacity runs to its end
	offset int
	err    error // from Source, held back until unread runs out
}

// Offset returns how many bytes have been taken.
func (s *Stream) Offset() int { return s.offset }

// Buffered returns the bytes that have arrived and are not yet taken.
func (s *Stream) Buffered() []byte { return s.unread }

// Peek returns the next n bytes, which are valid until the next call. Input that
// ends before them is [io.ErrUnexpectedEOF].
func (s *Stream) Peek(n int) ([]byte, error) {
	if len(s.unread) < n {
		if err := s.fill(n); err != nil {
			return nil, err
		}
	}
	return s.unread[:n], nil
}

// Take is Peek, and moves past the bytes.
func (s *Stream) Take(n int) ([]byte, error) {
	taken, err := s.Peek(n)
	s.unread, s.offset = s.unread[len(taken):], s.offset+len(taken)
	return taken, err
}

// Ended reports whether the input has ended cleanly. It waits to find out.
func (s *Stream) Ended() bool {
	_, err := s.Peek(1)
	return err != nil && s.err == io.EOF //nolint:errorlint // A Reader returns io.EOF itself.
}

// Idle gives the buffer back if all of it is taken. Earlier results become invalid.
func (s *Stream) Idle() {
	if s.buf == nil || len(s.unread) > 0 {
		return
	}
	if len(*s.buf) <= pooledBuffer {
		buffers.Put(s.buf)
	}
	s.buf, s.unread = nil, nil
}

func (s *Stream) fill(n int) error {
	const mostEmptyReads = 100
	for empty := 0; len(s.unread) < n; {
		switch {
		case errors.Is(s.err, io.EOF):
			return io.ErrUnexpectedEOF
		case s.err != nil:
			return s.err
		case s.Source == nil:
			return WithoutOffset(MismatchError("there is no reader"))
		case len(s.unread) == cap(s.unread):
			s.makeRoom(n)
		}
		var got int
		got, s.err = s.Source.Read(s.unread[len(s.unread):cap(s.unread)])
		if s.unread = s.unread[:len(s.unread)+got]; got > 0 {
			empty = 0
		} else if empty++; empty == mostEmptyReads && s.err == nil {
			s.err = io.ErrNoProgress
		}
	}
	return nil
}

// makeRoom moves what is unread to the front of a buffer that is at most twice as large.
// The buffer ends up with room to spare beyond need, which keeps the copying linear for a
// caller that peeks ever further, or that peeks far and takes little.
func (s *Stream) makeRoom(need int) {
	if s.buf == nil {
		s.buf, _ = buffers.Get().(*[]byte)
	} else if size := grownSize(len(*s.buf), need); size > len(*s.buf) {
		*s.buf = make([]byte, size)
	}
	s.unread = (*s.buf)[:copy(*s.buf, s.unread)]
}

// grownSize returns the next size of a buffer that must come to hold need bytes. One that
// has an eighth to spare stays as it is. Any other grows to have a quarter.
func grownSize(size, need int) int {
	if size >= roomyBuffer && size-need >= need/8 {
		return size
	}
	want := max(roomyBuffer, need+min(need/4, math.MaxInt-need))
	return size + min(size, want-size)
}
