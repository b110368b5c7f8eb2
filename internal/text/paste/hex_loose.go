package paste

import (
	"encoding/hex"
	"regexp"
	"strings"
)

var (
	commentOrSeparator = regexp.MustCompile(`(?s:/\*.*?\*/)|(?://|#).*|[\s\pZ,:;"'\[\]{}\x{FEFF}]`)
	singleDigit        = regexp.MustCompile(`\b0[xX]([[:xdigit:]])\b`)
	prefixesAndSpaces  = strings.NewReplacer("0x", "", "0X", "", `\x`, "", " ", "")
)

// decodeLooseHex reads hex whose prefixes, separators and comments may stand anywhere,
// even between the two digits of a byte. Tests that call geltest.Hex rely on that.
func decodeLooseHex(text string) (data []byte, ok bool) {
	text = commentOrSeparator.ReplaceAllString(text, " ")
	text = singleDigit.ReplaceAllString(text, "0$1")
	data, err := hex.DecodeString(prefixesAndSpaces.Replace(text))
	return data, err == nil
}
