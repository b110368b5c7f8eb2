package client

import (
	"strconv"
	"strings"
	"testing"

	"github.com/gel/gel/internal/codec/message"
)

func TestTheStatementCacheIsBounded(t *testing.T) {
	for _, c := range []struct {
		name        string
		padding     int
		wantEntries int
	}{
		{name: "by count", wantEntries: maxStatements},
		{name: "by size", padding: maxStatementBytes / 10, wantEntries: 9 + 1},
		{name: "with a text too large to keep", padding: maxStatementBytes, wantEntries: 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			cache := newStatementCache()
			hot := statementKey{Query: message.Query{Text: "hot"}}
			cache.put(hot, new(statement))
			padding := strings.Repeat(" ", c.padding)
			for i := range 3 * c.wantEntries {
				cache.put(statementKey{Query: message.Query{Text: strconv.Itoa(i)}, scope: padding}, new(statement))
				if cache.get(hot) == nil {
					t.Fatalf("the query in constant use was dropped after %d others", i)
				}
			}
			if len(cache.entries) != c.wantEntries || cache.byUse.Len() != c.wantEntries {
				t.Errorf("got %d entries in the map and %d in the list, want %d", len(cache.entries), cache.byUse.Len(), c.wantEntries)
			}
		})
	}
}
