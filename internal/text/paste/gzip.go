package paste

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
)

// IsGzip reports whether an input that starts with head is gzip.
func IsGzip(head []byte) bool { return bytes.HasPrefix(head, []byte{0x1f, 0x8b, 0x08}) }

// NewGzipReader unpacks r. Its errors say that they are about gzip.
func NewGzipReader(r io.Reader) (io.Reader, error) {
	unpacked, err := gzip.NewReader(r)
	if err != nil {
		return nil, gzipError(err)
	}
	return gzipReader{unpacked}, nil
}

type gzipReader struct{ unpacked io.Reader }

func (r gzipReader) Read(p []byte) (int, error) {
	n, err := r.unpacked.Read(p)
	if err != nil && err != io.EOF {
		return n, gzipError(err)
	}
	return n, err
}

func gzipError(err error) error { return fmt.Errorf("bad gzip: %w", err) }

func gunzip(data []byte) ([]byte, error) {
	r, err := NewGzipReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	unpacked, err := io.ReadAll(io.LimitReader(r, maxExpanded+1))
	if len(unpacked) > maxExpanded {
		return nil, gzipError(errTooLarge)
	}
	return unpacked, err
}

// withGunzipped returns readings with one more reading after each whose data is gzip. The
// added reading has the unpacked data.
func withGunzipped(readings []Reading) []Reading {
	var all []Reading
	for _, r := range readings {
		all = append(all, r)
		if IsGzip(r.Data) {
			r.Form = "gzip inside " + r.Form
			r.Gzip = true
			r.Data, r.Err = gunzip(r.Data)
			all = append(all, r)
		}
	}
	return all
}
