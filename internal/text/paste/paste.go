// Package paste reads bytes in the forms that people paste them: hex, the output of
// dump tools, literals from source code, lists of numbers, base64 and gzip, with or
// without a Markdown fence.
//
// One text can spell different bytes in different notations: [25 64] is hex, and it is
// also how Go prints the bytes 25 and 64. So [Readings] returns every reading, and the
// caller, which knows what the bytes should hold, chooses among them.
package paste

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gel/gel/internal/text/savedtext"
)

// A Notation is a family of ways to write bytes.
type Notation int

// The notations.
const (
	Unknown Notation = iota // not specified: try all of those below
	Raw                     // the input is the bytes
	Hex                     // digits, a hex dump, or a literal in hex or in quotes
	Decimal                 // a list of numbers
	Base64
)

// A Reading is what an input means in one notation.
type Reading struct {
	Notation Notation
	Form     string // names the form in messages, such as "hex" or "a hex dump"
	Gzip     bool   // the bytes had to be unpacked
	Weak     bool   // little points to this notation, and ordinary text could pass for it
	Data     []byte
	Err      error // why the input, which resembles this form, cannot be read in it

	beforeRaw bool // this reading is likelier than that the input is raw
}

// maxExpanded is the most bytes that gzip, or the repeated lines of a hex dump, may expand to.
const maxExpanded = 256 << 20

var errTooLarge = fmt.Errorf("it stands for more than %d MiB; give the bytes themselves", maxExpanded>>20)

// Readings returns the ways to read input, likeliest first. There is at least one.
//
// It tries only the requested notation, or all of them if that is Unknown. With Unknown,
// an unmistakable hex dump or valid plain hex comes first, then the raw bytes, and then the
// other forms. Gzip is unpacked, unless Raw is requested.
func Readings(input []byte, requested Notation) []Reading {
	if requested == Raw || !IsGzip(input) {
		return unpackedReadings(input, requested)
	}
	var readings []Reading
	if requested == Unknown {
		readings = append(readings, rawReading(input))
	}
	unpacked, err := gunzip(input)
	if err != nil {
		return append(readings, Reading{Notation: Raw, Form: "gzip", Gzip: true, Err: err})
	}
	for _, r := range unpackedReadings(unpacked, requested) {
		r.Form += " inside gzip"
		r.Gzip = true
		readings = append(readings, r)
	}
	return readings
}

func rawReading(input []byte) Reading { return Reading{Notation: Raw, Form: "raw bytes", Data: input} }

// unpackedReadings is Readings for an input that is not itself gzip. It may still be text,
// such as hex, whose bytes are gzip.
func unpackedReadings(input []byte, requested Notation) []Reading {
	if requested == Raw || requested == Unknown && !IsText(input) {
		return []Reading{rawReading(input)}
	}
	var readings []Reading
	text, err := savedtext.ToUTF8(input)
	if err == nil {
		readings = withGunzipped(textReadings(string(text), requested))
	} else {
		readings = []Reading{{Notation: requested, Form: "text", Weak: true, Err: err}}
	}
	if requested != Unknown && readings[0].Err != nil && len(input) > 0 && !IsText(input) {
		return []Reading{{Notation: requested, Form: "text", Err: errors.New("the input is not text, but raw bytes")}}
	}
	if requested != Unknown {
		return readings
	}
	at := 0
	for at < len(readings) && readings[at].beforeRaw {
		at++
	}
	return slices.Insert(readings, at, rawReading(input))
}

// IsText reports whether an input that starts with head is text. The head may end in
// the middle of a character.
func IsText(head []byte) bool {
	text, _ := savedtext.ToUTF8(head) // What comes before a fault is enough to judge by.
	isUnmarkedUTF16 := len(head) >= 2 && (head[0] == 0 || head[1] == 0)
	if isUnmarkedUTF16 && (len(text) < 2 || text[1] >= utf8.RuneSelf) {
		// Binary integers often have a zero in their first two bytes too. So UTF-16 with no
		// byte-order mark counts as text only if it starts with two ASCII characters.
		return false
	}
	isBinary := func(c rune) bool { return unicode.IsControl(c) && !unicode.IsSpace(c) }
	return len(text) > 0 && !bytes.ContainsFunc(text, isBinary)
}

// Bytes returns the bytes that text most likely spells, for a caller that has no way to
// choose among readings. It ignores weak readings, and reads numbers as decimal only if
// they are in brackets.
//
// Valid plain hex, an unmistakable hex dump and a decimal list are returned at once. Other
// text is tried as loosely written hex before its likeliest reading is used. The output of
// od is never taken as loose hex, since its offsets would become data.
func Bytes(text string) ([]byte, error) {
	reading := likeliest(textReadings(strings.TrimPrefix(text, "\uFEFF"), Unknown))
	if reading.Err == nil && (reading.beforeRaw || reading.Form == formList) {
		return reading.Data, nil
	}
	data, isHex := decodeLooseHex(text)
	if isHex && !odOutput.MatchString(text) {
		return data, nil
	}
	return reading.Data, reading.Err
}

// odOutput matches lines that start with the seven-digit offsets of od and hexdump.
var odOutput = regexp.MustCompile(`^\s*0{7}(?: +[[:xdigit:]]{2,4})+\s*\n\s*0{4}[[:xdigit:]]{3}\b`)

// likeliest returns the first reading that is neither weak nor a valid list of decimal
// numbers without brackets. If there is none, it returns the last reading.
func likeliest(readings []Reading) Reading {
	for _, r := range readings {
		if !r.Weak && (r.Err != nil || r.Form != formBareList) {
			return r
		}
	}
	return readings[len(readings)-1] // Plain hex comes last when it fails.
}

// textReadings returns the readings of text in the requested notation, or in all if that
// is Unknown, likeliest first.
func textReadings(text string, requested Notation) []Reading {
	text = unifyNewlines.Replace(text)
	plain := hexReading(text, requested)
	plain.beforeRaw = plain.Err == nil
	// Look for Markdown only if the text is not valid hex, whose comments may hold a fence.
	if plain.Err != nil {
		content, err := stripSurroundings(text)
		if err != nil {
			return []Reading{{Notation: requested, Form: "Markdown", Weak: true, Err: err}}
		}
		if content != text {
			text = content
			plain = hexReading(text, requested)
		}
	}
	hexDumps, unmistakable := hexDumpReadings(text)
	if unmistakable && (requested == Unknown || requested == Hex) {
		return hexDumps
	}
	others := slices.Concat(hexDumps, literalReadings(text, requested), base64Readings(text, requested))
	if requested == Hex && plain.Err == nil {
		others = hexDumps // With hex requested, "cafe" in quotes is two bytes and not a string of four.
	}
	readings := slices.Concat([]Reading{plain}, others)
	if plain.Err != nil { // Put the failure last, since another form may have a more helpful error.
		readings = slices.Concat(others, []Reading{plain})
	}
	if requested == Unknown {
		return readings
	}
	readings = slices.DeleteFunc(readings, func(r Reading) bool { return r.Notation != requested })
	if len(readings) == 0 { // Hex and base64 always give a reading when they are asked for.
		return []Reading{{Notation: requested, Form: formList, Err: errors.New("the input is not a list of decimal numbers")}}
	}
	return readings
}

var (
	unifyNewlines = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	// promptLine matches the line typed at a shell's or Python's prompt.
	promptLine = regexp.MustCompile(`^(\s*)(?:\$|>>>) [^\n]*`)
	inlineCode = regexp.MustCompile("^(\\s*)`([^`]*)`\\s*$")
)

// stripSurroundings drops what was copied along with the bytes: Markdown, and the command
// that printed them. It leaves blank lines in their place, so that errors give the line
// numbers of the original text.
func stripSurroundings(text string) (string, error) {
	blocks := savedtext.FencedBlocks([]byte(text))
	if len(blocks) > 1 {
		return "", fmt.Errorf("the text has %d fenced blocks; keep the one with the bytes", len(blocks))
	}
	if len(blocks) == 1 {
		linesBefore := strings.Count(text[:blocks[0].Start], "\n")
		text = strings.Repeat("\n", linesBefore) + text[blocks[0].Start:blocks[0].End]
	}
	text = inlineCode.ReplaceAllString(text, "$1 $2")
	return promptLine.ReplaceAllString(text, "$1"), nil
}

// position returns the line and column in text at which rest starts. Rest must be a suffix
// of text.
func position(text, rest string) string {
	before := text[:len(text)-len(rest)]
	line := 1 + strings.Count(before, "\n")
	column := 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
	return fmt.Sprintf("line %d, column %d", line, column)
}
