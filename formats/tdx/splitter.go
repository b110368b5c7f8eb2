package tdx

import "github.com/gel/gel/internal/wire"

// A splitter cuts a stream into the parts of a set: the preface, and then each
// document. It finds where a part ends by running the part's parser on a window of
// the stream's buffer, which it moves on whenever the parser runs short. So it never
// waits for a byte beyond the part, nor trusts a length that follows a wrong marker.
type splitter struct {
	stream  wire.Stream
	maxSize int // of a part

	cursor  cursor // what the parser has left of the window
	window  int    // the length of the window, which starts at the stream's next byte
	earlier []byte // the bytes of the part that precede the window
	err     error  // why the window could not move on
}

// next runs parse, and returns the bytes that it covered. They are valid until the
// next call. Whole is false if parse failed or the stream did, and the bytes then
// go at least as far as the fault. The error is the stream's, or ErrLimit.
func (sp *splitter) next(parse func(*cursor)) (part []byte, whole bool, err error) {
	sp.earlier = sp.earlier[:0]
	sp.err = nil
	sp.cursor.Err = nil
	sp.cursor.splitter = sp
	sp.openWindow()

	parse(&sp.cursor)

	part = sp.takeParsed()
	if len(sp.earlier) > 0 {
		sp.earlier = append(sp.earlier, part...)
		part = sp.earlier
	}
	return part, sp.cursor.Err == nil, sp.err
}

// refill moves the window so that the parser has n bytes before it, unless the
// stream fails. What is parsed leaves the stream's buffer, which therefore has to
// grow only for a long field, and not for each of many short ones.
func (sp *splitter) refill(n uint64) {
	sp.earlier = append(sp.earlier, sp.takeParsed()...)
	size := uint64(len(sp.earlier)) + n
	if size > uint64(sp.maxSize) {
		start := sp.stream.Offset() - len(sp.earlier)
		sp.err = finishAtOffset(wire.TooLong(size), start)
	} else {
		_, err := sp.stream.Peek(int(n))
		sp.err = wire.FinishRead[Error](err)
	}
	sp.openWindow()
}

// openWindow gives the parser the bytes that have arrived, as far as a part may go.
func (sp *splitter) openWindow() {
	buffered := sp.stream.Buffered()
	sp.window = min(len(buffered), sp.maxSize-len(sp.earlier))
	sp.cursor.Rest = buffered[:sp.window]
}

// takeParsed takes from the stream what the parser has consumed of the window.
func (sp *splitter) takeParsed() []byte {
	parsed, _ := sp.stream.Take(sp.window - len(sp.cursor.Rest)) // It cannot fail, since the bytes have arrived.
	return parsed
}
