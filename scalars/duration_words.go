package scalars

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/gel/gel/internal/wire"
)

// unitWords lists the spellings of each unit.
var unitWords = []struct {
	unit  durationUnit
	words []string
}{
	{unit: microseconds, words: []string{"us", "usec", "usecs", "usecond", "useconds", "microsecond"}},
	{unit: milliseconds, words: []string{"ms", "msec", "msecs", "msecond", "mseconds", "millisecond"}},
	{unit: seconds, words: []string{"s", "sec", "secs", "second", "seconds"}},
	{unit: minutes, words: []string{"m", "min", "mins", "minute", "minutes"}},
	{unit: hours, words: []string{"h", "hr", "hrs", "hour", "hours"}},
	{unit: days, words: []string{"d", "day", "days"}},
	{unit: weeks, words: []string{"w", "week", "weeks"}},
	{unit: months, words: []string{"mon", "mons", "month", "months"}},
	{unit: years, words: []string{"y", "yr", "yrs", "year", "years"}},
	{unit: decades, words: []string{"dec", "decs", "decade", "decades"}},
	{unit: centuries, words: []string{"c", "cent", "century", "centuries"}},
	{unit: millennia, words: []string{"mil", "mils", "millennium", "millennia"}},
}

// joinableWords are the only units that the server lets the next number follow with no space, as in 1h30m.
var joinableWords = []string{"s", "m", "h", "d", "mon", "y", "dec"}

// lookupUnit returns the unit that word names. Like the server, it compares only the first ten letters of a long word,
// so "microseconds" matches "microsecond".
func lookupUnit(word string) (durationUnit, bool) {
	const significant = 10
	matches := func(spelling string) bool {
		return word == spelling || len(spelling) >= significant && strings.HasPrefix(word, spelling[:significant])
	}
	for _, row := range unitWords {
		if slices.ContainsFunc(row.words, matches) {
			return row.unit, true
		}
	}
	return durationUnit{}, false
}

var (
	// tokenPattern divides text into tokens as the server does. Spaces and other punctuation only separate tokens. The
	// alternatives match more than is valid on purpose, so that 1.2.3 is one bad token and not two good numbers.
	tokenPattern = lazyRegexp(strings.Join([]string{
		`[a-z]+[-./]?`,
		`[-+][[:space:]]*[\d:.-]*`,
		`\d+:[\d:.]*`,
		`\d+-(?:\d[\d-]*)?`,
		`\d+\.(?:\d[\d.]*|[a-z.]*)`,
		`\d+/?`,
		`\.\d*`,
	}, "|"))

	// clockPattern captures the sign, hours, minutes, seconds and fraction of -1:02:03.5.
	clockPattern = lazyRegexp(`^([-+]?)(\d+):(\d+)(?::(\d+))?(\.\d*)?$`)
	// yearMonthPattern captures the sign, years and months of -1-2.
	yearMonthPattern = lazyRegexp(`^([-+]?)(\d+)-0*(\d|10|11)$`)
	// amountPattern captures the sign, whole part and fraction of -1.5. A lone fraction, as in .5, is its fourth group.
	amountPattern = lazyRegexp(`^(?:([-+]?)(\d+)(\.\d*)?|(\.\d+))$`)

	unprintablePattern = lazyRegexp(`[^[:print:][:space:]]`)
)

// splitTokens returns the words and the numbers in text, in lower case.
func splitTokens(text string) ([]string, error) {
	if char := unprintablePattern().FindString(text); char != "" {
		return nil, fmt.Errorf("it has the character %+q", char)
	}
	text = strings.ToLower(text)
	var tokens []string
	for _, span := range tokenPattern().FindAllStringIndex(text, -1) {
		token, rest := text[span[0]:span[1]], text[span[1]:]
		joined := strings.IndexAny(rest, "+0123456789") == 0
		if isWord(token) && joined && !slices.Contains(joinableWords, token) {
			return nil, fmt.Errorf("%s needs a space after it", wire.Excerpt(token))
		}
		tokens = append(tokens, strings.Join(strings.Fields(token), "")) // A space may follow a sign.
	}
	return tokens, nil
}

func isWord(token string) bool {
	return 'a' <= token[0] && token[0] <= 'z'
}

// A wordParser reads the tokens of a duration from last to first, so that it meets each unit before its number.
type wordParser struct {
	sum  *durationSum
	unit durationUnit   // the unit for the next number that is read, or zero after "ago"
	used []durationUnit // the units read so far; none may be given twice
	ago  bool
}

// addWords adds a duration such as "1 year 2 days 03:04:05 ago" to an empty sum.
func (s *durationSum) addWords(text string) error {
	tokens, err := splitTokens(text)
	if err != nil {
		return err
	}
	p := wordParser{sum: s, unit: seconds}
	for _, token := range slices.Backward(tokens) {
		if err := p.read(token); err != nil {
			return err
		}
	}
	if len(p.used) == 0 {
		return errDurationSyntax
	}
	if p.ago {
		s.negate()
	}
	return nil
}

func (p *wordParser) read(token string) error {
	if isWord(token) {
		return p.readWord(token)
	}
	if match := amountPattern().FindStringSubmatch(token); match != nil {
		return p.readAmount(match[1], match[2], match[3]+match[4])
	}
	if match := clockPattern().FindStringSubmatch(token); match != nil {
		return p.readClock(match[1], match[2], match[3], match[4], match[5])
	}
	if match := yearMonthPattern().FindStringSubmatch(token); match != nil {
		return p.readYearMonth(match[1], match[2], match[3])
	}
	return errDurationSyntax
}

func (p *wordParser) readWord(word string) error {
	unit, ok := lookupUnit(word)
	switch {
	case word == "ago":
		p.ago = true
	case !ok:
		return fmt.Errorf("%s is not a unit; %w", wire.Excerpt(word), errDurationSyntax)
	}
	p.unit = unit
	return nil
}

// readAmount reads a number of p.unit. The fraction, if there is one, begins with its point.
func (p *wordParser) readAmount(sign, whole, fractionText string) error {
	unit := p.unit
	if unit == (durationUnit{}) {
		return errors.New("the number before ago has no unit")
	}
	fraction := parseFraction(fractionText)
	if sign == "-" {
		fraction = -fraction
	}
	p.sum.add(signedInt(sign, whole), unit)
	p.sum.addFraction(fraction, unit)
	switch {
	case unit == hours:
		p.unit = days // A bare number before the hours is days, as in SQL's "1 12 hours".
	case unit == seconds && fraction != 0: // The fraction counts as giving the smaller units too.
		return p.markUsed(seconds, milliseconds, microseconds)
	}
	return p.markUsed(unit)
}

// readClock reads hours and minutes, and perhaps seconds. Two numbers with a fraction are minutes and seconds.
func (p *wordParser) readClock(sign, hour, minute, second, fraction string) error {
	if second == "" && fraction != "" {
		hour, minute, second = "", hour, minute
	}
	if signedInt("", minute).Cmp(big.NewInt(59)) > 0 || signedInt("", second).Cmp(big.NewInt(60)) > 0 {
		return errors.New("its minutes or seconds are out of range")
	}
	if err := p.markUsed(hours, minutes, seconds, milliseconds, microseconds); err != nil {
		return err
	}
	// No unit of time has been read, so any microseconds came from a fraction of a larger unit, as in "1:00 1.5 days".
	// The server would silently drop them.
	if p.sum.micros.Sign() != 0 {
		return errors.New("a fraction of a day cannot follow a time with colons")
	}
	micros := fractionMicros(fraction)
	if sign == "-" {
		micros = -micros
	}
	p.sum.add(signedInt(sign, hour), hours)
	p.sum.add(signedInt(sign, minute), minutes)
	p.sum.add(signedInt(sign, second), seconds)
	p.sum.add(big.NewInt(micros), microseconds)
	p.unit = days // A bare number before the time is days, as in SQL's "1 12:00".
	return nil
}

// readYearMonth reads SQL's form, in which 1-2 is a year and two months.
func (p *wordParser) readYearMonth(sign, year, month string) error {
	p.sum.add(signedInt(sign, year), years)
	p.sum.add(signedInt(sign, month), months)
	p.unit = months
	return p.markUsed(months)
}

// markUsed records that the text gives these units, and returns an error if it has given one of them before.
func (p *wordParser) markUsed(units ...durationUnit) error {
	for _, unit := range units {
		if slices.Contains(p.used, unit) {
			return fmt.Errorf("it gives the %s twice", unit.name)
		}
		p.used = append(p.used, unit)
	}
	return nil
}

// signedInt returns the integer with a sign and decimal digits, either of which may be empty.
func signedInt(sign, digits string) *big.Int {
	n, _ := new(big.Int).SetString(sign+"0"+digits, 10)
	return n
}
