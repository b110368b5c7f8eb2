package savedtext_test

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"

	"github.com/gel/gel/internal/text/savedtext"
)

func TestEncodings(t *testing.T) {
	tests := []struct{ name, saved, want string }{
		{name: "empty", saved: "", want: ""},
		{name: "one byte", saved: "a", want: "a"},
		{name: "UTF-8", saved: "aé🙂\r\n", want: "aé🙂\r\n"},
		{name: "UTF-8 with a mark", saved: "\xef\xbb\xbfaé", want: "aé"},
		{name: "a mark alone", saved: "\xff\xfe", want: ""},
		{name: "a later mark stays", saved: "a\xef\xbb\xbf", want: "a\uFEFF"},
		{name: "Latin-1 is passed on", saved: "\xe9t\xe9", want: "\xe9t\xe9"},
		{name: "little-endian with a mark", saved: "\xff\xfe\xe9\x00\x3d\xd8\x42\xde", want: "é🙂"},
		{name: "big-endian with a mark", saved: "\xfe\xff\x00\xe9\xd8\x3d\xde\x42", want: "é🙂"},
		{name: "little-endian with no mark", saved: "{\x00\x43\x53", want: "{千"},
		{name: "big-endian with no mark", saved: "\x00{\x53\x43", want: "{千"},
		{name: "longer than a buffer", saved: strings.Repeat("a\x00\x43\x53", 3000), want: strings.Repeat("a千", 3000)},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got, err := savedtext.ToUTF8([]byte(test.saved))
			if diff := cmp.Diff(test.want, string(got)); diff != "" || err != nil {
				t.Errorf("ToUTF8(%q): error %v, (-want +got):\n%s", test.saved, err, diff)
			}
			slow := savedtext.NewReader(iotest.OneByteReader(strings.NewReader(test.saved)))
			if err := iotest.TestReader(slow, []byte(test.want)); err != nil {
				t.Errorf("NewReader of %q: %v", test.saved, err)
			}
		})
	}
}

func TestFaults(t *testing.T) {
	tests := []struct{ name, saved, before, mentions string }{
		{name: "half a unit", saved: "\xff\xfea\x00b", before: "a", mentions: "UTF-16"},
		{name: "half a pair at the end", saved: "a\x00\x3d\xd8", before: "a", mentions: "UTF-16"},
		{name: "half a pair within", saved: "a\x00\x3d\xd8b\x00", before: "a", mentions: "UTF-16"},
		{name: "UTF-32", saved: "\xff\xfe\x00\x00a\x00\x00\x00", before: "", mentions: "UTF-32"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got, err := savedtext.ToUTF8([]byte(test.saved))
			if string(got) != test.before || err == nil || !strings.Contains(err.Error(), test.mentions) {
				t.Errorf("ToUTF8(%q) = %q, %v; want %q and a mention of %s", test.saved, got, err, test.before, test.mentions)
			}
		})
	}
}

func TestAFailedReadIsReturned(t *testing.T) {
	for _, before := range []string{"", "a", "abcde", "a\x00b\x00c"} {
		source := io.MultiReader(strings.NewReader(before), iotest.ErrReader(io.ErrClosedPipe))
		if _, err := io.ReadAll(savedtext.NewReader(source)); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("after %q: got %v, want %v", before, err, io.ErrClosedPipe)
		}
	}
}
