package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

type report []result

// with returns the results that have all these contenders, and whose names start so.
func (r report) with(prefix string, contenders ...string) report {
	return slices.DeleteFunc(slices.Clone(r), func(res result) bool {
		return !strings.HasPrefix(res.name, prefix) || slices.ContainsFunc(contenders, func(c string) bool { return res.nanos[c] == 0 })
	})
}

// A ratio is the time of one contender over that of another.
type ratio struct{ over, under string }

func (r report) print() {
	r.with("", byHand).table([]string{byHand, codec, plain, decodeAll, driver, stdJSON},
		ratio{codec, byHand}, ratio{driver, plain}, ratio{decodeAll, plain})
	r.with("JSON").table([]string{plain, stdJSON}, ratio{stdJSON, plain})
	r.with("js-binary").table([]string{plain, npm}, ratio{npm, plain})
	r.with("TDX").table([]string{plain, stdJSON}, ratio{stdJSON, plain})
}

// table prints nanoseconds per row, and ratios with their geometric means, as Markdown.
func (r report) table(contenders []string, ratios ...ratio) {
	if len(r) == 0 {
		return
	}
	header := append([]string{"ns per row"}, contenders...)
	means := append([]string{"geometric mean"}, make([]string, len(contenders))...)
	for _, q := range ratios {
		header = append(header, q.over+" ÷ "+q.under)
		means = append(means, rounded(r.geometricMean(q)))
	}
	printHeader(header...)
	for _, res := range r {
		cells := []string{res.name}
		for _, c := range contenders {
			cells = append(cells, rounded(res.nanos[c]))
		}
		for _, q := range ratios {
			cells = append(cells, rounded(res.nanos[q.over]/res.nanos[q.under]))
		}
		printRow(cells...)
	}
	if len(r) > 1 {
		printRow(means...)
	}
}

func (r report) geometricMean(q ratio) float64 {
	both := r.with("", q.over, q.under)
	logs := 0.0
	for _, res := range both {
		logs += math.Log(res.nanos[q.over] / res.nanos[q.under])
	}
	return math.Exp(logs / float64(len(both)))
}

// printAgainstYardsticks prints results that each have plain calls and one other contender.
func (r report) printAgainstYardsticks() {
	if len(r) > 0 {
		printHeader("ns per row", "yardstick", "its time", plain, plain+" ÷ yardstick")
	}
	for _, res := range r {
		for name, nanos := range res.nanos {
			if name != plain {
				printRow(res.name, name, rounded(nanos), rounded(res.nanos[plain]), rounded(res.nanos[plain]/nanos))
			}
		}
	}
}

func printHeader(cells ...string) {
	fmt.Println()
	printRow(cells...)
	printRow(slices.Repeat([]string{"---"}, len(cells))...)
}

func printRow(cells ...string) { fmt.Println("|", strings.Join(cells, " | "), "|") }

// rounded gives three digits, or nothing for a contender that did not run.
func rounded(x float64) string {
	if x == 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		return ""
	}
	magnitude := int(math.Floor(math.Log10(x))) - 2
	return fmt.Sprintf("%.*f", min(2, max(0, -magnitude)), math.Round(x/math.Pow10(magnitude))*math.Pow10(magnitude))
}
