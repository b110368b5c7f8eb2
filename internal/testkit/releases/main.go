// Command releases checks the tree against what each release did with the same Go types.
// The script .ci/releases builds it inside each release, and there runs
//
//	releases record >NAME.json
//
// which writes every case and notes whether it reads back. Built in the tree,
//
//	releases check NAME.json...
//
// fails on each difference that allowed.go does not list, and on each entry there that
// matches no difference.
//
// The program must compile in every release. So it imports only package awkward and the
// API of the first one.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(args []string) error {
	switch {
	case len(args) == 1 && args[0] == "record":
		return json.NewEncoder(os.Stdout).Encode(record(allCases()))
	case len(args) > 1 && args[0] == "check":
		return check(args[1:])
	}
	return errors.New("usage: releases record | releases check FILES")
}

// record returns the result of each case, by its name.
func record(cases []testCase) map[string]result {
	results := map[string]result{}
	for _, c := range cases {
		results[c.name] = c.roundTrip()
	}
	return results
}

// check compares the tree with the results in each file, which is named for its release.
func check(files []string) error {
	cases := allCases()
	tree := record(cases)
	differences := unreadable(cases, tree)
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		var released map[string]result
		if err := json.Unmarshal(data, &released); err != nil {
			return fmt.Errorf("%s: %w", file, err)
		}
		release := strings.TrimSuffix(filepath.Base(file), ".json")
		for _, c := range cases {
			differences = append(differences, c.compare(release, released[c.name], tree[c.name])...)
		}
	}
	if problems := review(differences, allowances); len(problems) > 0 {
		return errors.New(strings.Join(problems, "\n"))
	}
	fmt.Printf("%d cases agree with each release, but for %d allowed differences\n", len(cases), len(differences))
	return nil
}
