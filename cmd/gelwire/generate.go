package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"slices"

	"github.com/gel/gel/cmd/gelwire/internal/generate"
	"github.com/gel/gel/cmd/gelwire/internal/generate/queryfile"
	"github.com/gel/gel/cmd/gelwire/internal/goprint"
)

// generateFlags are the flags that only the command generate takes.
var generateFlags = []string{"dsn", "offline", "check", "type", "json-tags"}

// defineGenerateFlags makes generateFlags fill in inv.generation.
func (inv *invocation) defineGenerateFlags(flags *flag.FlagSet) {
	config := &inv.generation
	flags.StringVar(&config.DSN, "dsn", "", "")
	flags.BoolVar(&config.Offline, "offline", false, "")
	flags.BoolVar(&config.Check, "check", false, "")
	flags.BoolVar(&config.JSONTags, "json-tags", false, "")
	config.Types = map[string]goprint.Type{}
	flags.Func("type", "", func(text string) error {
		if isDSN(text) {
			return errMisplacedDSN
		}
		scalar, goType, err := generate.ParseChoice(text)
		if err != nil {
			return err
		}
		if _, ok := config.Types[scalar]; ok {
			return fmt.Errorf("%s has a type already", scalar)
		}
		config.Types[scalar] = goType
		return nil
	})
}

// generate writes the Go functions for folders of queries. It reports its own errors,
// since there may be several.
func (inv *invocation) generate() error {
	if slices.ContainsFunc(inv.generation.Patterns, isDumpFile) {
		return errors.New(dumpAdvice)
	}
	status := statusLine{out: inv.stderr, enabled: isTerminal(inv.stderr)}
	config := inv.generation
	if len(config.Patterns) == 0 {
		config.Patterns = []string{"."}
	}
	config.Package = inv.pkg
	config.Progress = status.show
	config.Warn = func(message string) {
		status.erase()
		inv.warn("%s", message)
	}
	err := generate.Run(context.Background(), config)
	status.erase()
	inv.reportEach(err)
	return nil
}

// reportEach prints a line for each of the errors that err joins. A fault in a query has no
// prefix, since editors look for file:line:column at the start of a line.
func (inv *invocation) reportEach(err error) {
	switch err := err.(type) { //nolint:errorlint // An error that wraps one of these is one fault.
	case interface{ Unwrap() []error }:
		for _, fault := range err.Unwrap() {
			inv.reportEach(fault)
		}
	case *queryfile.Error:
		inv.failed = true
		fmt.Fprintln(inv.stderr, errorLine(err))
	default:
		inv.report(err)
	}
}
