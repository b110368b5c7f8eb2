// Query runs one query on a live Gel server and prints its rows as JSON lines.
//
// It shows all that lies between a socket and package gel: TLS, SCRAM-SHA-256,
// Parse and Execute. It is an example and not a driver: it has no pool and does
// not retry.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/gel/gel"
)

const usage = `Usage: query --dsn gel://user:password@host:port/branch [flags] QUERY [name=value ...]

A value is written as the server prints it: 1999, 2019-05-06, PT1H30M or [1,5).
An array or a tuple is JSON. An optional parameter may be left out.

Example:
  query --dsn gel://reader:example@localhost/films --ca cert.pem \
      'select Movie { title } filter .release_year >= <int32>$since' since=1990

Flags:
`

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
	} else if err != nil {
		os.Exit(2)
	}
	if err := run(c, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "query:", err)
		os.Exit(1)
	}
}

// parseFlags prints its own errors.
func parseFlags(args []string, stderr io.Writer) (c config, err error) {
	flags := flag.NewFlagSet("query", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Usage = func() { fmt.Fprint(stderr, usage); flags.PrintDefaults() }
	flags.StringVar(&c.dsn, "dsn", "", "the server, as a `URL`")
	flags.StringVar(&c.ca, "ca", "", "trust the certificates in this PEM `file`, and not the system's")
	flags.BoolVar(&c.insecure, "insecure", false, "do not verify the server's certificate")
	flags.StringVar(&c.save, "save", "", "keep the server's replies in this `file`, for gelwire or a test")
	flags.DurationVar(&c.timeout, "timeout", 30*time.Second, "give up after this long")
	var words []string
	for err = flags.Parse(args); err == nil && flags.NArg() > 0; err = flags.Parse(flags.Args()[1:]) {
		words = append(words, flags.Arg(0)) // Flags may follow it.
	}
	if err != nil {
		return c, err
	}
	if c.dsn == "" || len(words) == 0 {
		err = errors.New("--dsn and a query are needed")
		fmt.Fprintln(stderr, "query:", err)
		flags.Usage()
		return c, err
	}
	c.query, c.arguments = words[0], words[1:]
	return c, nil
}

func run(c config, stdout io.Writer) (err error) {
	conn, err := connect(c)
	if err != nil {
		return err
	}
	defer conn.Close()
	var replies io.Reader = conn
	if c.save != "" {
		file, createErr := os.Create(c.save)
		if createErr != nil {
			return createErr
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		replies = io.TeeReader(conn, file)
	}
	decoder := gel.NewDecoder(replies)

	if err := conn.parse(c.query); err != nil {
		return err
	}
	in, out, err := decoder.Describe()
	if err != nil {
		return err
	}
	values, err := parseArguments(c.arguments, in)
	if err != nil {
		return err
	}
	arguments, err := gel.Marshal(values, in)
	if err != nil {
		return err
	}
	if err := conn.execute(c.query, in, out, arguments); err != nil {
		return err
	}
	var rows []jsonRow // A program that knows its query would have a struct here.
	err = decoder.DecodeAll(&rows, out)
	for _, row := range rows {
		if _, err := fmt.Fprintf(stdout, "%s\n", row); err != nil {
			return err
		}
	}
	return err
}

// A jsonRow is a row of any type, as the server's JSON output would have it.
type jsonRow []byte

func (r *jsonRow) UnmarshalGel(data []byte, d *gel.Descriptor) (err error) {
	*r, err = gel.AppendJSON(nil, data, d)
	return err
}
