// Gelwire shows what is in the bytes of Gel's binary format, and of its siblings
// js-binary and TDX. Run it with --help for the commands.
package main

import (
	"bufio"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/gel/gel"
)

const usage = `gelwire shows what is in the bytes of Gel's binary format.

Usage: gelwire COMMAND [FILE] [flags]

Commands:
  decode     print each row as a line of JSON
  describe   print the input and output types as a tree
  explain    print a hex dump, with each range labelled by path, type and value
  struct     print Go types for a query's result and arguments

FILE holds a server's replies, as raw bytes or as hex. With none, or with -,
standard input is read.

Flags:
  --descriptor FILE   the input is one bare value of this type; FILE may be a reply
  --format NAME       gel (the default), tdx or js-binary, for decode and describe
  --schema FILE       the schema for js-binary
  --protocol1         descriptors are those of EdgeDB 2 and 3
  --layout2019        values have the layout of 2019
  --raw, --hex        say what the input is, where it could be either
  --package NAME      the package for struct (default main)

Examples:
  gelwire decode movies.bin
  gelwire explain movies.bin | less
  gelwire struct movies.bin --package db > movie.go
  echo '0x19, 0x9c' | gelwire decode --descriptor int16.hex
  gelwire decode --format js-binary --schema user.js user.bin
`

// The formats that --format takes.
const (
	formatGel      = "gel"
	formatTDX      = "tdx"
	formatJSBinary = "js-binary"
)

// A job is one run of the program.
type job struct {
	file, descriptor, format, schema, pkg string
	protocol1, layout2019, raw, hex       bool

	stdin  io.Reader
	out    *bufio.Writer
	stderr io.Writer
	failed bool
}

var commands = map[string]func(*job) error{
	"decode": (*job).decode, "describe": (*job).describe, "explain": (*job).explain, "struct": (*job).structs,
}

func main() { os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

// run returns the exit status: 1 for bad input, and 2 for a bad command line.
func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	j := &job{stdin: stdin, out: bufio.NewWriter(stdout), stderr: stderr}
	command, err := j.parse(args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprint(j.out, usage)
	case err != nil:
		j.report(err)
		fmt.Fprintln(stderr, "Run gelwire --help for the commands and some examples.")
		return 2
	default:
		j.report(command(j))
	}
	if j.report(j.out.Flush()); j.failed {
		return 1
	}
	return 0
}

func (j *job) parse(args []string) (command func(*job) error, err error) {
	flags := flag.NewFlagSet("gelwire", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&j.descriptor, "descriptor", "", "")
	flags.StringVar(&j.format, "format", formatGel, "")
	flags.StringVar(&j.schema, "schema", "", "")
	flags.StringVar(&j.pkg, "package", "main", "")
	flags.BoolVar(&j.protocol1, "protocol1", false, "")
	flags.BoolVar(&j.layout2019, "layout2019", false, "")
	flags.BoolVar(&j.raw, "raw", false, "")
	flags.BoolVar(&j.hex, "hex", false, "")
	var words []string
	for err = flags.Parse(args); err == nil && flags.NArg() > 0; err = flags.Parse(flags.Args()[1:]) {
		words = append(words, flags.Arg(0)) // Flags may follow it.
	}
	switch {
	case err != nil:
		return nil, err
	case len(words) == 0:
		return nil, errors.New("give a command: decode, describe, explain or struct")
	case words[0] == "help":
		return nil, flag.ErrHelp
	case commands[words[0]] == nil:
		return nil, fmt.Errorf("unknown command %q; the commands are decode, describe, explain and struct", words[0])
	case len(words) > 2:
		return nil, fmt.Errorf("give one file, not %d", len(words)-1)
	case len(words) == 2:
		j.file = words[1]
	}
	return commands[words[0]], j.checkFlags(words[0])
}

func (j *job) checkFlags(command string) error {
	switch {
	case j.format != formatGel && j.format != formatTDX && j.format != formatJSBinary:
		return fmt.Errorf("unknown format %q; the formats are gel, tdx and js-binary", j.format)
	case j.format != formatGel && (command == "explain" || command == "struct"):
		return fmt.Errorf("%s reads only Gel's format", command)
	case j.format != formatGel && j.descriptor != "":
		return errors.New("--descriptor is for Gel's format")
	case (j.format == formatJSBinary) != (j.schema != ""):
		return errors.New("--format js-binary and --schema FILE go together")
	case j.raw && j.hex:
		return errors.New("give --raw or --hex, not both")
	case !isPackageName(j.pkg):
		return fmt.Errorf("%q cannot name a package", j.pkg)
	}
	return nil
}

func (j *job) options() (opts []gel.Option) {
	if j.protocol1 {
		opts = append(opts, gel.Protocol1())
	}
	if j.layout2019 {
		opts = append(opts, gel.Layout2019())
	}
	return opts
}

// report prints an error, if there is one, after the output so far.
func (j *job) report(err error) {
	if err == nil {
		return
	}
	j.failed = true
	j.out.Flush()
	fmt.Fprintln(j.stderr, "gelwire:", phrase(err))
	if server := new(gel.ServerError); errors.As(err, &server) && server.Details != "" {
		fmt.Fprintln(j.stderr, "  details:", harmless(server.Details))
	}
}
