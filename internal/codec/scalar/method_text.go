package scalar

// This file converts Go types by their text methods. Such text is whatever suited the type's
// author: 90 may count milliseconds, and the sign of -1h30m belongs to the whole. The parsers
// of package scalars follow the server, which would read both otherwise. So only text that
// has one meaning reaches them.

import (
	"bytes"
	"reflect"
	"slices"
	"strings"

	"github.com/gel/gel/internal/clock"
	"github.com/gel/gel/internal/govalue/bind"
	"github.com/gel/gel/internal/govalue/mem"
	"github.com/gel/gel/internal/wire"
	"github.com/gel/gel/scalars"
)

// convertByTextMethods passes the scalar's text to t's UnmarshalText, and takes it
// from t's MarshalText.
func (row *Row) convertByTextMethods(t reflect.Type) Conversion {
	isNumberIntoNumber := row.isPlainNumber && slices.Contains(bigNumberTypes, t)
	if row.text.format == nil || IsLibraryType(t) && !isNumberIntoNumber {
		return noConversion
	}
	conv := bind.ConvertByTextMethods(t)
	if conv.Encode != nil {
		conv.Encode = row.encodeThroughText(conv.Encode)
	}
	if conv.Decode != nil {
		conv.Decode = row.decodeThroughText(conv.Decode, conv.Encode)
	}
	if row.GoType == reflect.TypeFor[scalars.RelativeDuration]() {
		return refusingInexactDurations(conv, t)
	}
	return conv
}

func (row *Row) encodeThroughText(marshal bind.Encode) bind.Encode {
	return func(dst []byte, p mem.Ptr, depth int) ([]byte, error) {
		text, err := marshal(nil, p, depth)
		if err != nil {
			return dst, err
		}
		return row.text.parse(dst, text)
	}
}

// decodeThroughText returns a decoder that gives unmarshal the server's text. A type that
// refuses it may take the spelling that it writes itself, so the others are then tried. One
// counts only if encode, which may be nil, turns the result into the same bytes again.
func (row *Row) decodeThroughText(unmarshal bind.Decode[[]byte], encode bind.Encode) bind.Decode[[]byte] {
	return func(s *bind.State, data []byte, p mem.Ptr) error {
		text, err := row.text.format(nil, data)
		if err != nil {
			return err
		}
		if err := s.SpendOnParsing(len(text)); err != nil {
			return err
		}
		refusal := unmarshal(s, text, p)
		if refusal == nil {
			return nil
		}
		if encode != nil && row.text.respell != nil {
			for _, other := range row.text.respell(string(text)) {
				if unmarshal(s, []byte(other), p) == nil && encodesAs(encode, p, data) {
					return nil
				}
			}
		}
		return wire.WithHint(refusal, "use "+row.Advice)
	}
}

// encodesAs reports whether encode writes the scalar at p as data.
func encodesAs(encode bind.Encode, p mem.Ptr, data []byte) bool {
	again, err := encode(nil, p, 0)
	return err == nil && bytes.Equal(again, data)
}

// separatedText restricts the form of a local date or time to text that has each of the
// separators, such as a colon. Without them, it could be a count of days or seconds.
func separatedText(form textForm, separators, example string) textForm {
	parse := form.parse
	form.parse = func(dst, text []byte) ([]byte, error) {
		for _, separator := range separators {
			if !bytes.ContainsRune(text, separator) {
				return dst, wire.RangeError("%s is not in the form %s", wire.Excerpt(text), example)
			}
		}
		return parse(dst, text)
	}
	form.respell = respellClock
	return form
}

// respellClock returns other spellings of a date, a time or both: with Z for UTC or, if there
// is no zone, with a space in place of the T and without seconds that are zero.
func respellClock(text string) []string {
	if local, ok := strings.CutSuffix(text, "+00:00"); ok {
		return []string{local + "Z"}
	}
	spellings := []string{text}
	if minutes, ok := strings.CutSuffix(text, ":00"); ok {
		spellings = append(spellings, minutes)
	}
	for _, spelling := range spellings {
		if date, timeOfDay, ok := strings.Cut(spelling, "T"); ok {
			spellings = append(spellings, date+" "+timeOfDay)
		}
	}
	return spellings[1:]
}

// unambiguousDuration restricts the form of a duration to what [bind.ParseMethodDuration] takes.
func unambiguousDuration(form textForm, hasMonths bool) textForm {
	parse := form.parse
	form.parse = func(dst, text []byte) ([]byte, error) {
		d, err := bind.ParseMethodDuration(string(text), hasMonths)
		if err != nil {
			return dst, err
		}
		return parse(dst, []byte(d.String()))
	}
	form.respell = respellDuration
	return form
}

// respellDuration returns Go's text for the duration iso, if it has one, and PostgreSQL's.
func respellDuration(iso string) (spellings []string) {
	d, err := scalars.ParseRelativeDuration(iso)
	if err != nil {
		return nil
	}
	if text, ok := bind.GoDurationText(d); ok {
		spellings = append(spellings, text)
	}
	return append(spellings, clock.FormatInterval(clock.Interval(d)))
}
