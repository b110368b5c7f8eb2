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
type ratio struct{ over, under, target string }

func (r report) print() {
	r.with("", byHand).table([]string{byHand, codec, plain, decodeAll, driver, stdJSON},
		ratio{codec, byHand, "mean ≤ 1.25"}, ratio{driver, plain, "≥ 2.5, mean ≥ 12"}, ratio{decodeAll, plain, "≤ 1.25"})
	r.with("JSON").table([]string{plain, stdJSON}, ratio{stdJSON, plain, "≥ 3"})
	r.with("js-binary").table([]string{plain, npm}, ratio{npm, plain, "≥ 4"})
	r.with("TDX").table([]string{plain, stdJSON}, ratio{stdJSON, plain, "≥ 8"})
}

// table prints nanoseconds per row, and ratios with their geometric means, as Markdown.
func (r report) table(contenders []string, ratios ...ratio) {
	if len(r) == 0 {
		return
	}
	row := func(cells []string) { fmt.Println("|", strings.Join(cells, " | "), "|") }
	header, means := append([]string{"ns per row"}, contenders...), append([]string{"geometric mean"}, make([]string, len(contenders))...)
	targets := append([]string{"target"}, means[1:]...)
	for _, q := range ratios {
		logs, both := 0.0, r.with("", q.over, q.under)
		for _, res := range both {
			logs += math.Log(res.nanos[q.over] / res.nanos[q.under])
		}
		header, means, targets = append(header, q.over+" ÷ "+q.under), append(means, rounded(math.Exp(logs/float64(len(both))))), append(targets, q.target)
	}
	fmt.Println()
	row(header)
	row(slices.Repeat([]string{"---"}, len(header)))
	for _, res := range r {
		cells := []string{res.name}
		for _, c := range contenders {
			cells = append(cells, rounded(res.nanos[c]))
		}
		for _, q := range ratios {
			cells = append(cells, rounded(res.nanos[q.over]/res.nanos[q.under]))
		}
		row(cells)
	}
	if len(r) > 1 {
		row(means)
	}
	row(targets)
}

// rounded gives three digits, or nothing for a contender that did not run.
func rounded(x float64) string {
	if x == 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		return ""
	}
	magnitude := int(math.Floor(math.Log10(x))) - 2
	return fmt.Sprintf("%.*f", min(2, max(0, -magnitude)), math.Round(x/math.Pow10(magnitude))*math.Pow10(magnitude))
}
