package wire

import (
	"cmp"
	"slices"
	"strings"
)

// NearNames returns those of names that someone who wrote name may have meant, the likeliest
// first. A name is near if, without its module and whatever its case, it differs in at most
// about one letter in three.
func NearNames(name string, names []string) []string {
	distances := map[string]int{}
	var near []string
	for _, candidate := range names {
		given, meant := bareName(name), bareName(candidate)
		allowed := (len(meant) + 2) / 3
		if len(given) > len(meant)+allowed || editDistance(given, meant) > allowed {
			continue
		}
		near = append(near, candidate)
		distances[candidate] = editDistance([]rune(name), []rune(candidate))
	}
	slices.SortStableFunc(near, func(a, b string) int { return cmp.Compare(distances[a], distances[b]) })
	return near
}

func bareName(name string) []rune {
	if i := strings.LastIndex(name, "::"); i >= 0 {
		name = name[i+len("::"):]
	}
	return []rune(strings.ToLower(name))
}

// editDistance returns how many letters must be added, dropped or replaced to make b of a.
func editDistance(a, b []rune) int {
	// After i letters of a, row[j] is the distance from those to the first j letters of b.
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			replaced := diagonal
			if a[i] != b[j] {
				replaced++
			}
			diagonal = row[j+1]
			row[j+1] = min(replaced, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
