package main

import (
	"errors"
	"flag"
	"os"
	"regexp"
	"slices"
)

// dsnPattern matches a DSN, even one with a slip in it: a scheme, a user and a password
// before a host, or a secret among parameters.
var dsnPattern = regexp.MustCompile(`(?i)://|\b(gel|edgedb):/|\w:[^\s:/\\]\S*@|[?&;](password|secret_key)=`)

var errMisplacedDSN = errors.New("an argument looks like a DSN, and is not shown in case it holds a password; " +
	"a DSN goes after --dsn, which only generate takes")

// hasMisplacedDSN reports whether there is a DSN anywhere but in --dsn, given the results of
// parsing the command line. Refusing it at once keeps it out of every later message.
func hasMisplacedDSN(flags *flag.FlagSet, words []string, parseErr error) bool {
	if parseErr != nil {
		return dsnPattern.MatchString(parseErr.Error()) // It quotes the argument at fault.
	}
	texts := slices.Clone(words)
	flags.Visit(func(given *flag.Flag) {
		if given.Name != "dsn" {
			texts = append(texts, given.Value.String())
		}
	})
	return slices.ContainsFunc(texts, isDSN)
}

// isDSN reports whether an argument looks like a DSN, and is not the name of a file.
func isDSN(argument string) bool {
	if !dsnPattern.MatchString(argument) {
		return false
	}
	_, err := os.Stat(argument)
	return err != nil
}
