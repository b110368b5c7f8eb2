package jsbinary

import (
	"encoding/hex"
	"regexp"
	"strings"

	"github.com/gel/gel/internal/wire"
)

// An OID is a MongoDB ObjectId.
type OID [12]byte

// String returns id in hex.
func (id OID) String() string { return hex.EncodeToString(id[:]) }

// MarshalText returns id in hex.
func (id OID) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, id[:]), nil }

// UnmarshalText reads 24 hex digits.
func (id *OID) UnmarshalText(text []byte) error {
	var buf OID
	data, err := hex.AppendDecode(buf[:0], text)
	if err != nil || len(data) != len(id) {
		return wire.RangeError("%s is not an oid, which is 24 hex digits", wire.Excerpt(text))
	}
	*id = OID(data)
	return nil
}

// A Regex is a JavaScript regular expression.
type Regex struct {
	Source                        string
	Global, IgnoreCase, Multiline bool
}

// flagLetters has the letter of each flag, from the lowest bit up.
const flagLetters = "gim"

func (r *Regex) flags() [len(flagLetters)]*bool {
	return [...]*bool{&r.Global, &r.IgnoreCase, &r.Multiline}
}

func (r Regex) letters() (letters string) {
	for i, on := range r.flags() {
		if *on {
			letters += flagLetters[i : i+1]
		}
	}
	return letters
}

// String returns r as /source/flags.
func (r Regex) String() string { return "/" + r.Source + "/" + r.letters() }

// MarshalText returns r as /source/flags.
func (r Regex) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads /source/flags.
func (r *Regex) UnmarshalText(text []byte) error {
	rest, opened := strings.CutPrefix(string(text), "/")
	end := strings.LastIndexByte(rest, '/')
	if !opened || end < 0 {
		return wire.RangeError("%s is not a regex, such as /a+b/i", wire.Excerpt(text))
	}
	parsed := Regex{Source: rest[:end]}
	for _, letter := range rest[end+1:] {
		i := strings.IndexRune(flagLetters, letter)
		if i < 0 || *parsed.flags()[i] {
			return wire.RangeError("the regex flag %q is repeated, or is not one of g, i and m", letter)
		}
		*parsed.flags()[i] = true
	}
	*r = parsed
	return nil
}

// Compile returns r for package regexp, which has no use for Global. It fails on
// syntax that only JavaScript has, such as lookaround and backreferences.
func (r Regex) Compile() (*regexp.Regexp, error) {
	if r.Global = false; r.letters() != "" {
		return regexp.Compile("(?" + r.letters() + ")" + r.Source)
	}
	return regexp.Compile(r.Source)
}
