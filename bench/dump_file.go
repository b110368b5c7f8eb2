package main

import (
	"bytes"
	"crypto/sha1"
	"encoding/binary"
	"os"
	"slices"
	"strconv"
)

const recordedDump = "../testdata/dumps/bench.dump"

// writeLargeDump writes the recorded dump with its users repeated to about size bytes, in blocks
// of 10 MiB as a server would. It returns the number of users.
func writeLargeDump(name string, size int) (count int) {
	const (
		signatureSize = 25 // with the format's version
		recordedUsers = 1000
		blockSize     = 10 << 20
		endOfTable    = "d\x00\x00\x00\x06\xff\xff"
	)
	recorded := must(os.ReadFile(recordedDump))
	blocks := splitBlocks(recorded[signatureSize:])
	// The users are the largest table.
	users := slices.MaxFunc(blocks[1:], func(a, b []byte) int { return len(a) - len(b) })
	f := must(os.Create(name))
	must(f.Write(bytes.Replace(recorded, users, nil, 1)))

	// The body ends with the block's number, which is "0", and the data, each after a key and a length.
	numberKey := []byte("\x00\x6f\x00\x00\x00\x010\x00\x70")
	attributes, data, _ := bytes.Cut(users[blockPrefixSize:], numberKey)
	rows := bytes.TrimSuffix(data[4:], []byte(endOfTable))
	for number, left := 0, size/len(rows); left > 0; number++ {
		copies := min(left, blockSize/len(rows)+1)
		left -= copies
		count += copies * recordedUsers
		data := bytes.Repeat(rows, copies)
		if left == 0 {
			data = append(data, endOfTable...)
		}
		body := appendSized(slices.Concat(attributes, []byte("\x00\x6f")), []byte(strconv.Itoa(number)))
		body = appendSized(append(body, "\x00\x70"...), data)
		sum := sha1.Sum(body)
		must(f.Write(appendSized(append([]byte("D"), sum[:]...), body)))
	}
	must(0, f.Sync()) // or the disk would still be busy during the timing
	must(0, f.Close())
	return count
}

// blockPrefixSize is the size of a block's type, checksum and length.
const blockPrefixSize = 1 + sha1.Size + 4

func splitBlocks(data []byte) (blocks [][]byte) {
	for len(data) > 0 {
		size := blockPrefixSize + int(binary.BigEndian.Uint32(data[blockPrefixSize-4:]))
		blocks = append(blocks, data[:size])
		data = data[size:]
	}
	return blocks
}

func appendSized(dst, data []byte) []byte {
	return append(binary.BigEndian.AppendUint32(dst, uint32(len(data))), data...)
}
