package main

import (
	"fmt"
	"regexp"
)

// A fault is one way for the tree to fall short.
type fault string

const (
	misreadsStored fault = "misreads stored bytes" // a release read them back, and the tree does not
	refusesToWrite fault = "refuses to write"      // a release wrote the value
	losesValue     fault = "loses the value"       // a release read it back or refused it, and the tree changes or cannot read it
	cannotReadOwn  fault = "cannot read its own"   // the tree wrote it with a derived type
)

// A difference is a fault in one case.
type difference struct {
	fault    fault
	caseName string
	release  string // empty for cannotReadOwn
	detail   string
}

// compare returns how the tree falls short of a release in this case.
func (c testCase) compare(release string, old, tree result) []difference {
	var found []difference
	add := func(f fault, detail string) {
		found = append(found, difference{fault: f, caseName: c.name, release: release, detail: detail})
	}
	if old.Outcome == same {
		if reread := c.read(old.Data); reread.Outcome != same {
			add(misreadsStored, reread.Detail)
		}
	}
	switch {
	case tree.Outcome == refused && old.Outcome != refused:
		add(refusesToWrite, tree.Detail)
	case tree.Outcome == changed && (old.Outcome == same || old.Outcome == refused),
		tree.Outcome == unread && old.Outcome == same:
		add(losesValue, tree.Detail)
	}
	return found
}

// unreadable returns the cases in which the tree cannot read what it wrote with a derived type.
func unreadable(cases []testCase, tree map[string]result) []difference {
	var found []difference
	for _, c := range cases {
		if r := tree[c.name]; c.isDerived && r.Outcome == unread {
			found = append(found, difference{fault: cannotReadOwn, caseName: c.name, detail: r.Detail})
		}
	}
	return found
}

// An allowance accepts one fault in some cases.
type allowance struct {
	fault   fault
	release string // that it differs from; empty for cannotReadOwn
	cases   string // a regular expression for the whole of their names
	reason  string
}

// review returns a line for each difference that is not allowed, and for each allowance
// that no difference needs.
func review(differences []difference, allowances []allowance) (problems []string) {
	isAllowed := make([]bool, len(differences))
	for _, a := range allowances {
		pattern := regexp.MustCompile("^(?:" + a.cases + ")$")
		isNeeded := false
		for i, d := range differences {
			if !isAllowed[i] && d.fault == a.fault && d.release == a.release && pattern.MatchString(d.caseName) {
				isAllowed[i] = true
				isNeeded = true
			}
		}
		if !isNeeded {
			problems = append(problems, fmt.Sprintf("no longer applies: %s %s: %s (%s)", a.release, a.fault, a.cases, a.reason))
		}
	}
	for i, d := range differences {
		if !isAllowed[i] {
			problems = append(problems, fmt.Sprintf("%s %s: %s: %.200s", d.release, d.fault, d.caseName, d.detail))
		}
	}
	return problems
}
