package jsbinary

import (
	"regexp"
	"strings"

	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
)

// A Regex is a JavaScript regular expression.
type Regex struct {
	Source                        string
	Global, IgnoreCase, Multiline bool
}

// flagLetters has the letter of each flag. Flag i is bit i of the byte that follows
// the source on the wire.
const flagLetters = "gim"

// flags returns the addresses of r's flags, in the order of flagLetters.
func (r *Regex) flags() [len(flagLetters)]*bool {
	return [...]*bool{&r.Global, &r.IgnoreCase, &r.Multiline}
}

// letters returns the letters of the flags that are set.
func (r Regex) letters() string {
	var letters string
	for i, isSet := range r.flags() {
		if *isSet {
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
	flags := parsed.flags()
	for _, letter := range rest[end+1:] {
		i := strings.IndexRune(flagLetters, letter)
		if i < 0 || *flags[i] {
			return wire.RangeError("the regex flag %q is repeated, or is not one of g, i and m", letter)
		}
		*flags[i] = true
	}
	*r = parsed
	return nil
}

// Compile gives the source of r, untranslated, to package regexp, with the flags i
// and m. Global plays no part.
//
// It fails on syntax that only JavaScript has, such as lookaround, backreferences
// and \u0041. Some patterns compile but match other text than they do in JavaScript.
// In Go, \s matches no space outside ASCII, a dot matches \r and a whole emoji, only
// \n ends a line, and \A, \z, \pL and [[:alpha:]] have special meanings.
func (r Regex) Compile() (*regexp.Regexp, error) {
	r.Global = false
	letters := r.letters()
	if letters == "" {
		return regexp.Compile(r.Source)
	}
	return regexp.Compile("(?" + letters + ")" + r.Source)
}

func decodeRegex(s *bind.State, r *wire.Reader, v *Regex) error {
	if err := decodeString(s, r, mem.To(&v.Source)); err != nil {
		return err
	}
	flagsAt := r.Rest
	bits := r.Uint8()
	if bits>>len(flagLetters) != 0 {
		return wire.At(wire.MalformedError("unknown regex flags %#02x", bits), flagsAt)
	}
	for i, isSet := range v.flags() {
		*isSet = bits&(1<<i) != 0
	}
	return r.Err
}

func appendRegex(dst []byte, v *Regex) ([]byte, error) {
	dst, err := appendString(dst, &v.Source)
	if err != nil {
		return dst, err
	}
	var bits byte
	for i, isSet := range v.flags() {
		if *isSet {
			bits |= 1 << i
		}
	}
	return append(dst, bits), nil
}
