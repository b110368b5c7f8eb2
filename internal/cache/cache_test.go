package cache

import (
	"errors"
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var errBuild = errors.New("it cannot be built")

// A counter is a build function that counts its calls.
type counter struct {
	calls int
	err   error
}

func (c *counter) build() (int, error) {
	c.calls++
	return c.calls, c.err
}

func upTo(n int) (keys []int) {
	for key := range n {
		keys = append(keys, key)
	}
	return keys
}

func TestList(t *testing.T) {
	for _, c := range []struct {
		name       string
		keys       []int
		err        error
		wantBuilds int
	}{
		{name: "a key again", keys: []int{1, 2, 1, 2}, wantBuilds: 2},
		{name: "a failure is kept", keys: []int{1, 1}, err: errBuild, wantBuilds: 1},
		{name: "full", keys: append(upTo(capacity), 0), wantBuilds: capacity},
		{name: "the oldest goes", keys: append(upTo(capacity+1), 1, 0), wantBuilds: capacity + 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			var list List[int, int]
			builder := counter{err: c.err}
			for _, key := range c.keys {
				if _, err := list.Get(key, builder.build); !errors.Is(err, c.err) {
					t.Errorf("key %d: got error %v, want %v", key, err, c.err)
				}
			}
			if builder.calls != c.wantBuilds {
				t.Errorf("got %d builds, want %d", builder.calls, c.wantBuilds)
			}
		})
	}
}

func TestByType(t *testing.T) {
	var byType ByType[int]
	var builder counter
	var got []int
	for _, key := range []reflect.Type{reflect.TypeFor[int](), reflect.TypeFor[string](), reflect.TypeFor[int]()} {
		n, _ := byType.Get(key, func(reflect.Type) (int, error) { return builder.build() })
		got = append(got, n)
	}
	if diff := cmp.Diff([]int{1, 2, 1}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestRecent(t *testing.T) {
	long := make([]byte, longestRecent+1)
	for _, c := range []struct {
		name          string
		first, second []byte
		secondHow     bool
		err           error
		wantParses    int
	}{
		{name: "the same bytes", first: []byte("a"), second: []byte("a"), wantParses: 1},
		{name: "other bytes", first: []byte("a"), second: []byte("b"), wantParses: 2},
		{name: "other options", first: []byte("a"), second: []byte("a"), secondHow: true, wantParses: 2},
		{name: "a failure", first: []byte("a"), second: []byte("a"), err: errBuild, wantParses: 2},
		{name: "a long input", first: long, second: long, wantParses: 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			var recent Recent[bool, int]
			parser := counter{err: c.err}
			_, _ = recent.Get(c.first, false, parser.build)
			got, _ := recent.Get(c.second, c.secondHow, parser.build)
			if got != c.wantParses {
				t.Errorf("got the result of parse %d, want that of parse %d", got, c.wantParses)
			}
		})
	}
}
