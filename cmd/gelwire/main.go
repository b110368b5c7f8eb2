// Gelwire shows what is in the bytes of Gel's binary format, and of its siblings
// js-binary and TDX. It also reads backups, and generates Go functions from query
// files. Run it with --help for the commands.
package main

import (
	"bufio"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/gel/gel"
	"github.com/gel/gel/cmd/gelwire/internal/controls"
	"github.com/gel/gel/cmd/gelwire/internal/generate"
	"github.com/gel/gel/cmd/gelwire/internal/goprint"
	"github.com/gel/gel/internal/text/paste"
)

const usage = `gelwire shows what is in the bytes of Gel's binary format, reads backups, and
generates Go functions from query files.

Usage: gelwire COMMAND [FILE] [flags]
       gelwire generate [DIR | DIR/...]... [flags]

Commands:
  decode     print each row as a line of JSON
  describe   print the input and output types as a tree
  explain    print a hex dump, with each range labelled by path, type and value
  struct     print Go types for a query's result and arguments
  dump       check a backup from gel dump, and list or export its tables
  generate   write a Go function for each .edgeql and .sql file in DIR

FILE holds a server's replies. With none, or with -, standard input is read.
It may be raw bytes, hex, a hex dump from xxd, hexdump -C, od -tx1 or Wireshark,
a literal from Go, C, Python or Node, base64 or gzip.

Flags:
  --descriptor FILE   the input is one bare value of this type; FILE may be a reply
  --format NAME       gel (the default), tdx or js-binary, for decode and describe
  --schema FILE       the schema for js-binary
  --protocol1         descriptors are those of EdgeDB 2 and 3
  --layout2019        values have the layout of 2019
  --raw, --hex, --decimal, --base64
                      say how the input is written, where it could be several
  --package NAME      the package for struct (default main)
  --version           print the version

Flags for dump, whose FILE may be gzip. A table has no objects of subtypes.
  --ddl               print the schema
  --table NAME        print a table, such as Movie or Movie.actors, as JSON lines
  --out DIR           write the schema, and a .jsonl file for each table
  --postgres          print a script for psql that creates and loads the tables

Flags for generate:
  --dsn DSN           the server; by default it is found as the client finds it
  --offline           use the types that the last run kept, and no server
  --check             write nothing, and fail if the output is stale; with none
                      of the flags below, use those that wrote it
  --json-tags         give each field a json tag
  --type SCALAR=TYPE  the Go type for a scalar or an enum; may be repeated
  --package NAME      the package (default that of DIR's Go files, or DIR's name)

Examples:
  gelwire decode movies.bin
  gelwire explain movies.bin | less
  gelwire struct movies.bin --package db > movie.go
  echo '0x19, 0x9c' | gelwire decode --descriptor int16.hex
  gelwire decode --format js-binary --schema user.js user.bin
  gelwire dump films.dump --table Movie
  gelwire generate queries --type default::Money=example.com/money.Amount
`

// The formats that --format takes.
const (
	formatGel      = "gel"
	formatTDX      = "tdx"
	formatJSBinary = "js-binary"
)

// An invocation is one run of the program.
type invocation struct {
	// From the command line.
	file       string
	descriptor string // the name of a file
	schema     string // the name of a file
	format     string
	pkg        string
	notation   paste.Notation
	protocol1  bool
	layout2019 bool
	generation generate.Config
	dumpForm   dumpForm

	stdin  io.Reader
	stdout io.Writer
	out    *bufio.Writer // on stdout
	stderr io.Writer
	failed bool // an error has been reported
}

// A command does the work of one of the words in the usage. Its error is reported for it.
type command func(*invocation) error

var commands = map[string]command{
	"decode":   (*invocation).decode,
	"describe": (*invocation).describe,
	"dump":     (*invocation).dump,
	"explain":  (*invocation).explain,
	"generate": (*invocation).generate,
	"struct":   (*invocation).printStructs,
}

func main() { os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

// run returns the exit status: 1 for bad input, and 2 for a bad command line.
func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	inv := &invocation{stdin: stdin, stdout: stdout, out: bufio.NewWriter(stdout), stderr: stderr}
	runCommand, err := inv.parseArguments(args)
	if err != nil {
		inv.report(err)
		fmt.Fprintln(stderr, "Run gelwire --help for the commands and some examples.")
		return 2
	}
	err = runCommand(inv)
	inv.report(err)
	err = inv.out.Flush()
	inv.report(err)
	if inv.failed {
		return 1
	}
	return 0
}

func (inv *invocation) help() error {
	_, err := fmt.Fprint(inv.out, usage)
	return err
}

// version prints the version of the module, which the go command records in a build.
func (inv *invocation) version() error {
	version := "(unknown)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		version = info.Main.Version
	}
	_, err := fmt.Fprintln(inv.out, "gelwire", version, runtime.Version())
	return err
}

// parseArguments fills in the invocation, and returns the command to run.
func (inv *invocation) parseArguments(args []string) (command, error) {
	flags := flag.NewFlagSet("gelwire", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&inv.descriptor, "descriptor", "", "")
	flags.StringVar(&inv.format, "format", formatGel, "")
	flags.StringVar(&inv.schema, "schema", "", "")
	flags.StringVar(&inv.pkg, "package", "", "")
	flags.BoolVar(&inv.protocol1, "protocol1", false, "")
	flags.BoolVar(&inv.layout2019, "layout2019", false, "")
	inv.defineGenerateFlags(flags)
	inv.defineDumpFlags(flags)
	wantsVersion := flags.Bool("version", false, "")
	notations := map[paste.Notation]*bool{}
	for notation, name := range notationFlags {
		notations[notation] = flags.Bool(name, false, "")
	}

	words, err := parseInterspersed(flags, args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		return (*invocation).help, nil
	case hasMisplacedDSN(flags, words, err):
		return nil, errMisplacedDSN
	case err != nil:
		return nil, err
	case *wantsVersion || len(words) > 0 && words[0] == "version":
		return (*invocation).version, nil
	case len(words) == 0:
		return nil, errors.New("give a command: decode, describe, explain, struct, dump or generate")
	case words[0] == "help":
		return (*invocation).help, nil
	case commands[words[0]] == nil:
		return nil, fmt.Errorf("unknown command %q; give decode, describe, explain, struct, dump or generate", words[0])
	case words[0] == "generate":
		inv.generation.Patterns = words[1:]
	case len(words) > 2:
		return nil, fmt.Errorf("give one file, not %d", len(words)-1)
	case len(words) == 2:
		inv.file = words[1]
	}
	for notation, given := range notations {
		if !*given {
			continue
		}
		if inv.notation != paste.Unknown {
			return nil, errors.New("give only one of --raw, --hex, --decimal and --base64")
		}
		inv.notation = notation
	}
	if err := checkGivenFlags(flags, words[0]); err != nil {
		return nil, err
	}
	return commands[words[0]], inv.checkFormat(words[0])
}

// parseInterspersed parses flags wherever they stand, and returns the other arguments.
func parseInterspersed(flags *flag.FlagSet, args []string) (words []string, err error) {
	for {
		if err := flags.Parse(args); err != nil {
			return nil, err
		}
		if flags.NArg() == 0 {
			return words, nil
		}
		words = append(words, flags.Arg(0))
		args = flags.Args()[1:]
	}
}

// checkGivenFlags refuses a flag that is not for the named command, a bad --package, and two
// forms of dump.
func checkGivenFlags(flags *flag.FlagSet, name string) (err error) {
	flags.Visit(func(given *flag.Flag) {
		isForGenerate := slices.Contains(generateFlags, given.Name)
		isForDump := slices.Contains(dumpFlags, given.Name)
		switch {
		case given.Name == "package" && name != "dump":
			if !goprint.IsPackageName(given.Value.String()) {
				err = fmt.Errorf("%q cannot name a package", given.Value)
			}
		case isForGenerate != (name == "generate"), isForDump != (name == "dump"):
			err = fmt.Errorf("%s does not take --%s", name, given.Name)
		}
	})
	if err == nil && name == "dump" && flags.NFlag() > 1 {
		return errors.New("give only one of --ddl, --table, --out and --postgres")
	}
	return err
}

// checkFormat refuses a --format that is unknown, or does not go with the named command
// or the other flags.
func (inv *invocation) checkFormat(name string) error {
	switch {
	case inv.format != formatGel && inv.format != formatTDX && inv.format != formatJSBinary:
		return fmt.Errorf("unknown format %q; the formats are gel, tdx and js-binary", inv.format)
	case inv.format != formatGel && (name == "explain" || name == "struct"):
		return fmt.Errorf("%s reads only Gel's format", name)
	case inv.format != formatGel && inv.descriptor != "":
		return errors.New("--descriptor is for Gel's format")
	case (inv.format == formatJSBinary) != (inv.schema != ""):
		return errors.New("--format js-binary and --schema FILE go together")
	}
	return nil
}

// options returns the library's options for the flags.
func (inv *invocation) options() (opts []gel.Option) {
	if inv.protocol1 {
		opts = append(opts, gel.Protocol1())
	}
	if inv.layout2019 {
		opts = append(opts, gel.Layout2019())
	}
	return opts
}

// report prints an error, if there is one, after the output so far.
func (inv *invocation) report(err error) {
	if err == nil {
		return
	}
	inv.failed = true
	inv.out.Flush()
	fmt.Fprintln(inv.stderr, "gelwire:", errorLine(err))
	var server *gel.ServerError
	if errors.As(err, &server) && server.Details != "" {
		fmt.Fprintln(inv.stderr, "  details:", controls.Escape(server.Details))
	}
}

// warn prints a warning, which does not change the exit status.
func (inv *invocation) warn(format string, args ...any) {
	inv.out.Flush()
	fmt.Fprintln(inv.stderr, "gelwire: warning:", controls.Escape(fmt.Sprintf(format, args...)))
}
