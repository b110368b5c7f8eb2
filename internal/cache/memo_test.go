package cache

import (
	"errors"
	"testing"
)

func TestMemoBuildsEachKeyOnce(t *testing.T) {
	memo := Memo[int, int]{}
	calls := 0
	var fibonacci func(int) (int, error)
	fibonacci = func(n int) (int, error) {
		calls++
		if n < 2 {
			return n, nil
		}
		a, _ := memo.Get(n-1, fibonacci)
		b, _ := memo.Get(n-2, fibonacci)
		return a + b, nil
	}
	if got, err := memo.Get(10, fibonacci); got != 55 || err != nil || calls != 11 {
		t.Errorf("got %d, %v after %d calls, want 55 after 11", got, err, calls)
	}
}

func TestMemoRemembersAFailure(t *testing.T) {
	memo := Memo[string, int]{}
	errFirst := errors.New("the first build fails")
	for _, buildErr := range []error{errFirst, nil} {
		_, err := memo.Get("key", func(string) (int, error) { return 0, buildErr })
		if !errors.Is(err, errFirst) {
			t.Errorf("got %v, want the first build's error", err)
		}
	}
}
