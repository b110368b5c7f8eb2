package wire

import (
	"errors"
	"io"
	"math"
	"sync"
)

// Sizes of a Stream's buffer.
const (
	initialBuffer   = 4 << 10
	roomyBuffer     = 256 << 10 // a stream that keeps filling its buffer gets this much, to save reads
	maxPooledBuffer = 4 << 20   // a larger one is left to the garbage collector
)

var buffers = sync.Pool{New: func() any {
	buf := make([]byte, initialBuffer)
	return &buf
}}

// A Stream hands out runs of bytes from an [io.Reader]. Unlike a bufio.Reader it
// serves a run of any length in place, and its buffer grows only as bytes arrive.
// It never reads while it has enough. Its errors are for [FinishRead].
type Stream struct {
	Source io.Reader

	buf    *[]byte // nil while idle
	unread []byte  // a part of *buf whose capacity runs to its end
	offset int     // of unread in the stream
	err    error   // from Source, held back until unread runs out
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
	s.unread = s.unread[len(taken):]
	s.offset += len(taken)
	return taken, err
}

// Ended reports whether the input has ended cleanly. It waits to find out.
func (s *Stream) Ended() bool {
	_, err := s.Peek(1)
	return err != nil && s.err == io.EOF //nolint:errorlint // A Reader returns io.EOF itself.
}

// Idle returns the buffer to a pool if all of it is taken, so that a stream that is not
// in use holds no memory. Earlier results become invalid.
func (s *Stream) Idle() {
	if s.buf == nil || len(s.unread) > 0 {
		return
	}
	if len(*s.buf) <= maxPooledBuffer {
		buffers.Put(s.buf)
	}
	s.buf = nil
	s.unread = nil
}

// fill reads until n bytes are unread.
func (s *Stream) fill(n int) error {
	for len(s.unread) < n {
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
		s.read()
	}
	return nil
}

// read adds at least one byte to s.unread, which must have room, or else sets s.err.
// Like a bufio.Reader, it gives up on a Source that keeps returning neither.
func (s *Stream) read() {
	const maxEmptyReads = 100
	room := s.unread[len(s.unread):cap(s.unread)]
	for range maxEmptyReads {
		n, err := s.Source.Read(room)
		s.unread = s.unread[:len(s.unread)+n]
		s.err = err
		if n > 0 || err != nil {
			return
		}
	}
	s.err = io.ErrNoProgress
}

// makeRoom moves what is unread to the front of the buffer, which it may first replace
// with a larger one. Need is how many bytes the caller is waiting for.
func (s *Stream) makeRoom(need int) {
	if s.buf == nil {
		s.buf, _ = buffers.Get().(*[]byte)
	} else {
		size := grownSize(len(*s.buf), need)
		if size > len(*s.buf) {
			*s.buf = make([]byte, size)
		}
	}
	moved := copy(*s.buf, s.unread)
	s.unread = (*s.buf)[:moved]
}

// grownSize returns the next size of a full buffer that must come to hold need bytes.
//
// The size at most doubles, so a false length in the input cannot cause an allocation far
// beyond the bytes that have arrived. It aims at a quarter more than need, and stays as
// it is while it has an eighth more. That spare room keeps the copying linear for a caller
// that peeks ever further, or that peeks far and takes little.
func grownSize(size, need int) int {
	if size >= roomyBuffer && size-need >= need/8 {
		return size
	}
	spare := min(need/4, math.MaxInt-need)
	want := max(roomyBuffer, need+spare)
	return size + min(size, want-size)
}
