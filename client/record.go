package client

import (
	"io"
	"slices"
	"sync"

	"github.com/gel/gel/internal/message"
)

// A recorder is the destination of a [Record] option.
type recorder struct {
	mu sync.Mutex
	w  io.Writer
}

// write makes a whole reply of the messages that answered one query, and writes it.
// The server leaves out the description of a query that we know, so s supplies it.
// It is nil for a query that the server never described.
func (r *recorder) write(messages []byte, s *statement, status message.TxStatus) error {
	if s != nil && messages[0] != message.Description {
		messages = slices.Concat(message.Append(nil, message.Description, s.description), messages)
	}
	reply := message.AppendReady(messages, status)

	r.mu.Lock()
	defer r.mu.Unlock()
	_, err := r.w.Write(reply)
	return err
}
