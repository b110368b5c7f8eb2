package tdx_test

import (
	"testing"

	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/testkit"
)

// FuzzUnmarshal checks that bad input fails for every target, that good input survives a
// trip through a Set and through maps, and that a struct and a map agree.
func FuzzUnmarshal(f *testing.F) {
	for _, v := range vectors(f) {
		f.Add([]byte(v.Data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var maps, again []object
		var users []*user
		err := tdx.Unmarshal(data, new(tdx.Set))
		mapErr := tdx.Unmarshal(data, &maps)
		userErr := tdx.Unmarshal(data, &users)
		if err != nil {
			_, streamErr := decodeAll[tdx.Document](data)
			for _, err := range []error{err, mapErr, userErr, streamErr} {
				testkit.FailsInAnyClass(t, err)
			}
			return
		}
		checkLossless(t, data)
		if mapErr != nil {
			return
		}
		for i := 0; userErr == nil && i < len(maps); i++ {
			if name, ok := maps[i]["name"].(string); ok && users[i].Name != name && len(maps[i]) == 1 {
				t.Fatalf("the struct has %q, and the map %q", users[i].Name, name)
			}
		}
		// An any forgets the wire type, so a uint128 may not fit again, or two keys may clash.
		out, err := tdx.Marshal(maps)
		if err != nil {
			testkit.FailsInAnyClass(t, err)
			return
		}
		testkit.Equal(t, nil, tdx.Unmarshal(out, &again))
		testkit.Equal(t, maps, again)
	})
}
