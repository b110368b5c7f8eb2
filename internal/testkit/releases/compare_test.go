package main

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestReview(t *testing.T) {
	found := []difference{{fault: refusesToWrite, release: first, caseName: "int/root/tdx", detail: "no"}}
	const notAllowed = "7384b93 refuses to write: int/root/tdx: no"
	tests := []struct {
		name    string
		allowed []allowance
		want    []string
	}{
		{name: "not allowed", want: []string{notAllowed}},
		{name: "allowed", allowed: []allowance{{fault: refusesToWrite, release: first, cases: "int/.*"}}},
		{
			name:    "allowed for another release",
			allowed: []allowance{{fault: refusesToWrite, release: second, cases: "int/.*", reason: "why"}},
			want:    []string{"no longer applies: 72a1b34 refuses to write: int/.* (why)", notAllowed},
		},
		{
			name:    "only a part of the name matches",
			allowed: []allowance{{fault: refusesToWrite, release: first, cases: "int", reason: "why"}},
			want:    []string{"no longer applies: 7384b93 refuses to write: int (why)", notAllowed},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			if diff := cmp.Diff(test.want, review(found, test.allowed)); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}
