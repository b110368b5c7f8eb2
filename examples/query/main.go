// Query runs one query on a live Gel server and prints its rows as JSON lines.
//
// It shows package client with a query that is not known until run time: Describe
// gives the types of the parameters, and gel.Raw takes rows of any type.
package main

import (
	"context"
	"crypto/tls"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
)

const usage = `Usage: query --dsn gel://user:password@host:port/branch [flags] QUERY [name=value ...]

A value is written as the server prints it: 1999, 2019-05-06, PT1H30M or [1,5).
An array or a tuple is JSON. An optional parameter may be left out.

Example:
  query --dsn gel://reader:example@localhost/films --ca cert.pem \
      'select Movie { title } filter .release_year >= <int32>$since' since=1990

Flags:
`

// A config is what the command line says.
type config struct {
	dsn, ca, save string
	insecure      bool
	timeout       time.Duration
	query         string
	arguments     []string
}

func main() {
	c, err := parseFlags(os.Args[1:], os.Stderr)
	if errors.Is(err, flag.ErrHelp) {
		return
	}
	if err != nil {
		os.Exit(2)
	}
	if err := run(c, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "query:", err)
		os.Exit(1)
	}
}

// parseFlags reads the command line. It prints any error, with the usage, before returning it.
func parseFlags(args []string, stderr io.Writer) (c config, err error) {
	flags := flag.NewFlagSet("query", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Usage = func() {
		fmt.Fprint(stderr, usage)
		flags.PrintDefaults()
	}
	flags.StringVar(&c.dsn, "dsn", "", "the server, as a `URL`")
	flags.StringVar(&c.ca, "ca", "", "trust the certificates in this PEM `file`, and not the system's")
	flags.BoolVar(&c.insecure, "insecure", false, "do not verify the server's certificate")
	flags.StringVar(&c.save, "save", "", "keep the server's replies in this `file`, for gelwire or a test")
	flags.DurationVar(&c.timeout, "timeout", 30*time.Second, "give up after this long")
	var words []string
	for { // Flags may follow the query and its arguments.
		if err := flags.Parse(args); err != nil {
			return c, err
		}
		if flags.NArg() == 0 {
			break
		}
		words = append(words, flags.Arg(0))
		args = flags.Args()[1:]
	}
	if c.dsn == "" || len(words) == 0 {
		err = errors.New("--dsn and a query are needed")
		fmt.Fprintln(stderr, "query:", err)
		flags.Usage()
		return c, err
	}
	c.query = words[0]
	c.arguments = words[1:]
	return c, nil
}

func run(c config, stdout io.Writer) (err error) {
	ctx, cancel := context.WithTimeout(context.Background(), c.timeout)
	defer cancel()
	db, err := connect(ctx, c)
	if err != nil {
		return err
	}
	defer db.Close()

	if c.save != "" {
		file, createErr := os.Create(c.save)
		if createErr != nil {
			return createErr
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		db = db.With(client.Record(file))
	}
	err = printRows(ctx, db, c, stdout)
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("timeout after %v: %w", c.timeout, err)
	}
	return err
}

func connect(ctx context.Context, c config) (*client.DB, error) {
	// So short a wait means one try, which is enough when a person is waiting.
	settings := client.Config{DSN: c.dsn, TLSCAFile: c.ca, WaitUntilAvailable: time.Nanosecond}
	if c.insecure {
		settings.TLSCAFile = ""
		settings.TLSSecurity = "insecure"
	}
	db, err := client.Connect(ctx, settings)
	if errors.As(err, new(*tls.CertificateVerificationError)) {
		return nil, fmt.Errorf("%w; give the server's certificate with --ca FILE, or skip the check with --insecure", err)
	}
	return db, err
}

func printRows(ctx context.Context, db *client.DB, c config, stdout io.Writer) error {
	description, err := client.Describe(ctx, db, c.query)
	if err != nil {
		return err
	}
	args, err := parseArguments(c.arguments, description.In)
	if err != nil {
		return err
	}
	// A program that knows its query would have a struct in place of gel.Raw.
	for row, err := range client.Rows[gel.Raw](ctx, db, c.query, args...) {
		if err != nil {
			return err
		}
		line, err := row.MarshalJSON()
		if err != nil {
			return err
		}
		if _, err := fmt.Fprintf(stdout, "%s\n", line); err != nil {
			return err
		}
	}
	return nil
}
