package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/gel/gel/internal/dumpfile"
)

// dumpAdvice is what the other commands say of a dump.
const dumpAdvice = "the input is a backup from gel dump; read it with gelwire dump"

// A dumpSource is a dump in a file that can be read at any offset.
type dumpSource struct {
	file      *os.File
	size      int64
	temporary string // the name of a file to remove afterwards, or ""
}

func (s *dumpSource) close() {
	s.file.Close()
	if s.temporary != "" {
		os.Remove(s.temporary)
	}
}

// openDump opens the invocation's file. Standard input, a pipe and gzip are first copied to a
// temporary file. If they break off, that goes to noteDamage, and what came before is used.
func (inv *invocation) openDump(status *statusLine, noteDamage func(error)) (*dumpSource, error) {
	progress := showProgress(status, 0)
	if inv.file == "" || inv.file == "-" {
		return copyDump(inv.stdin, progress, noteDamage)
	}
	file, err := os.Open(inv.file)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() && hasSignature(file) {
		return &dumpSource{file: file, size: info.Size()}, nil
	}
	defer file.Close()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, folderError(inv.file)
	}
	return copyDump(file, progress, noteDamage)
}

// hasSignature reports whether r starts as a dump does.
func hasSignature(r io.ReaderAt) bool {
	head := make([]byte, len(dumpfile.Signature))
	_, err := r.ReadAt(head, 0)
	return err == nil && string(head) == dumpfile.Signature
}

// isDumpFile reports whether the named file is a regular one with a dump, which may be in gzip.
func isDumpFile(name string) bool {
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(name)
	if err != nil {
		return false
	}
	defer file.Close()
	_, head, err := unpack(file)
	return err == nil && strings.HasPrefix(string(head), dumpfile.Signature)
}

// folderError returns an error that lists the dumps in a folder from gel dump --all.
func folderError(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	var dumps []string
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), ".dump") || strings.HasSuffix(entry.Name(), ".dump.gz") {
			dumps = append(dumps, filepath.Join(dir, entry.Name()))
		}
	}
	if len(dumps) == 0 {
		return fmt.Errorf("%s is a folder, and has no .dump files", dir)
	}
	return fmt.Errorf("%s is a folder, with a dump for each branch; give one of them: %s", dir, strings.Join(dumps, ", "))
}

// copyDump copies a dump, which may be in gzip, to a file that only its owner can read.
func copyDump(r io.Reader, progress func(int64), noteDamage func(error)) (*dumpSource, error) {
	in, head, err := unpack(r)
	if err != nil {
		return nil, err
	}
	if err := dumpfile.CheckSignature(head); err != nil {
		return nil, cmp.Or(checkWrongInputs(head), err)
	}
	const failure = "cannot make a temporary copy of the dump in TMPDIR: %w"
	file, err := os.CreateTemp("", "gelwire-*.dump")
	if err != nil {
		return nil, fmt.Errorf(failure, err)
	}
	source := &dumpSource{file: file}
	// Where an open file can be removed, no copy is left behind even if the program is killed.
	if os.Remove(file.Name()) != nil {
		source.temporary = file.Name()
	}
	if err := source.fill(in, progress, noteDamage); err != nil {
		source.close()
		return nil, fmt.Errorf(failure, err)
	}
	return source, nil
}

// fill writes all that can be read from in. It returns only a failure to write.
func (s *dumpSource) fill(in *bufio.Reader, progress func(int64), noteDamage func(error)) error {
	buf := make([]byte, 256<<10)
	for {
		n, readErr := in.Read(buf)
		if _, err := s.file.Write(buf[:n]); err != nil {
			return err
		}
		s.size += int64(n)
		progress(int64(n))
		if readErr != nil {
			if readErr != io.EOF {
				noteDamage(readErr)
			}
			return nil
		}
	}
}
