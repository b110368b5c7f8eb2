package main

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/gel/gel/internal/text/paste"
)

// A reading is the bytes that an input stands for in one notation, such as hex or base64.
// One input can have several. This file chooses among them.

// notationFlags are the flags that say how the input is written.
var notationFlags = map[paste.Notation]string{
	paste.Raw:     "raw",
	paste.Hex:     "hex",
	paste.Decimal: "decimal",
	paste.Base64:  "base64",
}

// withoutRawText drops the readings that take text or gzip for raw bytes. The bytes of a
// bare value can look like either, but those of a reply or a descriptor cannot.
func withoutRawText(readings []paste.Reading) []paste.Reading {
	return slices.DeleteFunc(readings, func(r paste.Reading) bool {
		return r.Notation == paste.Raw && (paste.IsText(r.Data) || !r.Gzip && paste.IsGzip(r.Data))
	})
}

// useBestReading calls use with the first reading that fits, and warns if there is a doubt about
// it. If none fits, the likeliest reading is used, for its error.
func (inv *invocation) useBestReading(readings []paste.Reading, fits func([]byte) bool, use func([]byte) error) error {
	if len(readings) == 1 {
		return useLikeliest(readings, use)
	}
	var fitting, failing []paste.Reading
	for _, r := range readings {
		sameBytes := func(other paste.Reading) bool { return bytes.Equal(r.Data, other.Data) }
		switch {
		case r.Err != nil || !fits(r.Data):
			failing = append(failing, r)
		case !slices.ContainsFunc(fitting, sameBytes):
			fitting = append(fitting, r)
		}
	}
	if len(fitting) == 0 {
		return useLikeliest(readings, use)
	}
	chosen := fitting[0]
	for _, other := range fitting[1:] {
		inv.warn("the input was read as %s, but also fits as %s%s", chosen.Form, other.Form, howToChoose(chosen, other))
	}
	// Any text of the right length fits as raw bytes, and so does hex with a typing error.
	// So if the choice is only a guess, say why a likelier notation was rejected.
	isGuess := chosen.Weak || chosen.Notation == paste.Raw && paste.IsText(chosen.Data)
	i := slices.IndexFunc(failing, looksLikeNotation)
	if i >= 0 && isGuess && len(fitting) == 1 {
		inv.warn("the input was read as %s, since %s; pass --%s if that is right",
			chosen.Form, whyRejected(failing[i]), notationFlags[chosen.Notation])
	}
	return use(chosen.Data)
}

// looksLikeNotation reports whether r found good signs of a notation other than raw bytes.
func looksLikeNotation(r paste.Reading) bool {
	return !r.Weak && (r.Notation != paste.Raw || r.Err != nil)
}

// whyRejected returns a clause that says why r was not chosen.
func whyRejected(r paste.Reading) string {
	if r.Err != nil {
		return fmt.Sprintf("it fails as %s (%v)", r.Form, r.Err)
	}
	return "it does not fit as " + r.Form
}

// howToChoose returns the end of a warning about two readings that fit.
func howToChoose(chosen, other paste.Reading) string {
	switch {
	case other.Gzip && !chosen.Gzip:
		return "; for that, unpack it first"
	case other.Notation == chosen.Notation:
		return "; to be sure, give plain hex, as from xxd -p, and pass --hex"
	}
	return fmt.Sprintf("; pass --%s or --%s to choose", notationFlags[chosen.Notation], notationFlags[other.Notation])
}

// useLikeliest calls use with the reading that the user most likely meant, or returns why
// the input cannot be read in that way.
func useLikeliest(readings []paste.Reading, use func([]byte) error) error {
	likeliest := slices.MaxFunc(readings, func(a, b paste.Reading) int { return likelihood(a) - likelihood(b) })
	if likeliest.Err != nil && likeliest.Weak && likeliest.Notation == paste.Hex {
		return fmt.Errorf("%w; gelwire --help lists the forms that the input may have", likeliest.Err)
	}
	if likeliest.Err != nil {
		return likeliest.Err
	}
	err := use(likeliest.Data)
	if err == nil || len(readings) == 1 {
		return err
	}
	last := readings[len(readings)-1] // Plain hex, if that has failed.
	if likeliest.Notation == paste.Raw && last.Err != nil {
		return fmt.Errorf("%w; the input was read as %s, because of %w", err, likeliest.Form, last.Err)
	}
	return fmt.Errorf("%w; the input was read as %s", err, likeliest.Form)
}

// likelihood ranks the readings when none fits. The error of the highest is reported.
func likelihood(r paste.Reading) int {
	isRawText := r.Notation == paste.Raw && paste.IsText(r.Data)
	switch {
	case r.Gzip && !r.Weak && !isRawText: // Valid gzip is no accident.
		return 4
	case looksLikeNotation(r):
		return 3
	case r.Notation == paste.Raw:
		return 2
	case r.Err != nil: // Of the weak readings, one with an error has more to tell.
		return 1
	}
	return 0
}
