package client

import (
	"io"
	"slices"
	"sync"

	"github.com/gel/gel/internal/codec/message"
)

// A recorder is the destination of a [Record] option.
type recorder struct {
	mu sync.Mutex
	w  io.Writer
}

// write completes the messages that answered one query into a whole reply, and writes it
// with one call of Write. It adds the final Ready message. If the server left out the
// description, as it does when the client already has the right types, write adds the one
// from s. The statement s is nil for a query that the server never described.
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
