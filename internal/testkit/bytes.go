package testkit

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/gel/gel/internal/wire"
)

// Tests write bytes in hex, with spaces wherever they help. The functions here build
// containers and messages from the specification, without the code under test.

// Absent stands for an absent element in [RecordHex] and [ArrayHex].
const Absent = "absent"

// RecordHex returns a tuple or an object of these elements: a count, and then
// a reserved word, a length and the bytes for each.
func RecordHex(elements ...string) string {
	const reserved = "00000000"
	var record strings.Builder
	record.WriteString(int32Hex(len(elements)))
	for _, element := range elements {
		record.WriteString(reserved + withLength(element))
	}
	return record.String()
}

// ArrayHex returns an array or a set of these elements: a header for one dimension,
// and then a length and the bytes for each.
func ArrayHex(elements ...string) string {
	const dimensions, reserved, lowerBound = "00000001", "0000000000000000", "00000001"
	var array strings.Builder
	array.WriteString(dimensions + reserved + int32Hex(len(elements)) + lowerBound)
	for _, element := range elements {
		array.WriteString(withLength(element))
	}
	return array.String()
}

// TextHex returns the bytes of text in hex.
func TextHex(text string) string { return hex.EncodeToString([]byte(text)) }

// Message returns a message of the protocol, whose body is given in hex.
func Message(kind byte, bodyHex string) []byte {
	const lengthSize = 4 // The length counts itself.
	body := Hex(bodyHex)
	header := binary.BigEndian.AppendUint32([]byte{kind}, uint32(lengthSize+len(body)))
	return append(header, body...)
}

// DataMessage returns the message that carries one row, which is given in hex.
func DataMessage(rowHex string) []byte {
	const valueCount = "0001"
	return Message('D', valueCount+withLength(rowHex))
}

func int32Hex(n int) string { return fmt.Sprintf("%08x", uint32(n)) }

// withLength returns an element after its length, or the length -1 for [Absent].
func withLength(element string) string {
	if element == Absent {
		return int32Hex(-1)
	}
	data := Hex(element)
	return int32Hex(len(data)) + hex.EncodeToString(data)
}

// Hex is geltest.Hex for digits and spaces alone, which is many times quicker.
func Hex(text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

// JoinBlocks joins blocks in hex, each after its length.
func JoinBlocks(blocks ...string) (data []byte) {
	for _, block := range blocks {
		data = wire.AppendBytes(data, Hex(block))
	}
	return data
}

// SizedTextHex returns s in hex after its length, as a descriptor holds a name.
func SizedTextHex(s string) string { return fmt.Sprintf("%08x%x", len(s), s) }

// Int64BlockHex is the block of a descriptor for std::int64.
var Int64BlockHex = "03 00000000000000000000000000000105" + SizedTextHex("std::int64") + "01 0000"
