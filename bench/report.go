package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

type report []result

// filter returns the results whose names start with prefix, and that have a time for each
// of the contenders.
func (r report) filter(prefix string, contenders ...string) report {
	return slices.DeleteFunc(slices.Clone(r), func(res result) bool {
		didNotRun := func(c string) bool { return res.nanos[c] == 0 }
		return !strings.HasPrefix(res.name, prefix) || slices.ContainsFunc(contenders, didNotRun)
	})
}

// A ratio names two contenders, and stands for the time of one divided by the other's.
type ratio struct{ numerator, denominator string }

func (r report) print() {
	r.filter("", byHand).table([]string{byHand, codec, plain, decodeAll, driver, stdJSON},
		ratio{numerator: codec, denominator: byHand},
		ratio{numerator: driver, denominator: plain},
		ratio{numerator: decodeAll, denominator: plain})
	r.filter("JSON").table([]string{plain, stdJSON}, ratio{numerator: stdJSON, denominator: plain})
	r.filter("js-binary").table([]string{plain, npm}, ratio{numerator: npm, denominator: plain})
	r.filter("TDX").table([]string{plain, stdJSON}, ratio{numerator: stdJSON, denominator: plain})
}

// table prints nanoseconds per row, and ratios with their geometric means, as Markdown.
func (r report) table(contenders []string, ratios ...ratio) {
	if len(r) == 0 {
		return
	}
	header := append([]string{"ns per row"}, contenders...)
	means := append([]string{"geometric mean"}, make([]string, len(contenders))...)
	for _, q := range ratios {
		header = append(header, q.numerator+" ÷ "+q.denominator)
		means = append(means, rounded(r.geometricMean(q)))
	}
	printHeader(header...)
	for _, res := range r {
		cells := []string{res.name}
		for _, c := range contenders {
			cells = append(cells, rounded(res.nanos[c]))
		}
		for _, q := range ratios {
			cells = append(cells, rounded(res.nanos[q.numerator]/res.nanos[q.denominator]))
		}
		printRow(cells...)
	}
	if len(r) > 1 {
		printRow(means...)
	}
}

func (r report) geometricMean(q ratio) float64 {
	both := r.filter("", q.numerator, q.denominator)
	logs := 0.0
	for _, res := range both {
		logs += math.Log(res.nanos[q.numerator] / res.nanos[q.denominator])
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

// rounded formats x with three significant digits and at most two decimal places. It
// returns "" for the zero, NaN or infinity that comes of a contender that did not run.
func rounded(x float64) string {
	if x == 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		return ""
	}
	exponent := int(math.Floor(math.Log10(x))) - 2 // the power of ten of the third digit
	unit := math.Pow10(exponent)
	places := min(2, max(0, -exponent))
	return fmt.Sprintf("%.*f", places, math.Round(x/unit)*unit)
}
