package export

import (
	"io"
	"sync/atomic"

	"github.com/gel/gel/internal/dumpfile"
)

// A format appends the text for a row, or for one value. After an error, what it returns is
// not used. It may be called from several goroutines at once.
type format func(dst, data []byte) ([]byte, error)

const (
	// printers is how many batches are printed at once. Printing is most of an export's work,
	// and the benchmark "dump" would show the loss.
	printers = 3
	// chunkSize is how much text a printer holds before it waits for its turn to write.
	chunkSize = 512 << 10
)

// An outcome says what, if anything, has ended the output so far.
type outcome struct{ damage, writeErr error }

func (o outcome) isEnd() bool { return o.damage != nil || o.writeErr != nil }

// writeRows writes a line for each row of t that can be read. Each batch is printed on a
// goroutine of its own, which takes its turn to write when the one before has finished.
func (e *Exporter) writeRows(w io.Writer, t *dumpfile.Table, appendRow format) error {
	buffers := make(chan []byte, printers)
	for range printers {
		buffers <- nil
	}
	last := make(chan outcome, 1)
	last <- outcome{}
	var hasEnded atomic.Bool

	damage := e.File.EachBatch(t, func(b *dumpfile.Batch) error {
		if hasEnded.Load() {
			return dumpfile.ErrStop
		}
		p := printer{w: w, text: <-buffers, turn: last}
		next := make(chan outcome, 1)
		last = next
		go func() {
			p.print(b, appendRow)
			hasEnded.Store(p.isEnd())
			if cap(p.text) > 4*chunkSize { // A very large row should not make every buffer that large.
				p.text = nil
			}
			b.Release()
			buffers <- p.text
			next <- p.outcome
		}()
		return nil
	})
	end := <-last
	if end.isEnd() { // That came before any damage that reading ahead has found.
		damage = end.damage
	}
	e.NoteDamage(damage)
	return end.writeErr
}

// A printer prints and writes one batch.
type printer struct {
	w    io.Writer
	text []byte
	turn <-chan outcome // gives the outcome of the batches before; nil once it has
	outcome
}

func (p *printer) print(b *dumpfile.Batch, appendRow format) {
	damage := b.EachRow(func(row []byte) error {
		text, err := appendRow(p.text, row)
		if err != nil {
			return err
		}
		text = append(text, '\n')
		p.text = text
		if len(p.text) >= chunkSize {
			p.flush()
		}
		if p.isEnd() {
			return dumpfile.ErrStop
		}
		return nil
	})
	p.flush()
	if !p.isEnd() {
		p.damage = damage
	}
}

// flush waits for the printer's turn, and writes its text unless the output has ended.
func (p *printer) flush() {
	if p.turn != nil {
		p.outcome = <-p.turn
		p.turn = nil
	}
	if !p.isEnd() {
		_, p.writeErr = p.w.Write(p.text)
	}
	p.text = p.text[:0]
}
