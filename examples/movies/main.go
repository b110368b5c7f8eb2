// Movies decodes a reply that was recorded from a Gel 7.1 server, and marshals a
// query's arguments to the bytes that the official Python client sent.
package main

import (
	"bytes"
	"database/sql"
	_ "embed"
	"encoding/hex"
	"fmt"
	"io"
	"log"
	"os"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/uuid"

	"github.com/gel/gel"
	"github.com/gel/gel/scalars"
)

// reply is the server's answer to:
//
//	select Movie { id, title, release_year, genre, budget, runtime,
//		tags, director: { name, born }, actors: { name, @character }, … }
//
//go:embed movies.bin
var reply []byte

// A Movie names only the elements that it wants, in any order.
type Movie struct {
	ID       uuid.UUID
	Title    string
	Year     *int `gel:"release_year"`
	Genre    sql.Null[string]
	Budget   *apd.Decimal
	Runtime  time.Duration
	Tags     []string
	Director *struct {
		Name string
		Born scalars.LocalDate
	}
	Actors []struct {
		Name string
		Role string `gel:"@character"`
	}
}

// MovieArgs has a field for each parameter of a query, in any order.
type MovieArgs struct {
	ID          string
	Title       string
	ReleaseYear int
}

// The server's descriptor for <str>$title, <int32>$release_year and <uuid>$id,
// and the arguments that the official client sent for it.
const (
	descriptorHex = "000000200300000000000000000000000000000101000000087374643a3a737472010000" +
		"0000002203000000000000000000000000000001040000000a7374643a3a696e743332010000" +
		"000000210300000000000000000000000000000100000000097374643a3a75756964010000" +
		"000000500148894c5ac8085c578106d46e171dcff801000000030000000041000000057469746c6500000000" +
		"00000000410000000c72656c656173655f7965617200010000000000004100000002696400020000"
	argumentsHex = "00000003000000000000000d53616c74204d6572696469616e0000000000000004000007cf" +
		"0000000000000010b9545c351fe7485fa6eaf8ead251abd3"
)

func main() {
	if err := printMovies(os.Stdout); err != nil {
		log.Fatal(err)
	}
	if err := printArguments(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func printMovies(w io.Writer) error {
	var movies []Movie
	if err := gel.NewDecoder(bytes.NewReader(reply)).DecodeAll(&movies); err != nil {
		return err
	}
	for _, m := range movies {
		if m.Year == nil {
			fmt.Fprintf(w, "%s (no year)\n", m.Title)
			continue
		}
		fmt.Fprintf(w, "%s (%d), %s, %s, budget %s\n", m.Title, *m.Year, m.Genre.V, m.Runtime, m.Budget)
		fmt.Fprintf(w, "  tags: %s\n", strings.Join(m.Tags, ", "))
		if m.Director != nil {
			fmt.Fprintf(w, "  director: %s, born %s\n", m.Director.Name, m.Director.Born)
		}
		for _, actor := range m.Actors {
			if actor.Role == "" {
				fmt.Fprintf(w, "  actor: %s\n", actor.Name)
			} else {
				fmt.Fprintf(w, "  actor: %s as %s\n", actor.Name, actor.Role)
			}
		}
	}
	return nil
}

func printArguments(w io.Writer) error {
	descriptor, err := hex.DecodeString(descriptorHex)
	if err != nil {
		return err
	}
	in, err := gel.ParseDescriptor(descriptor)
	if err != nil {
		return err
	}
	movie := MovieArgs{ID: "b9545c35-1fe7-485f-a6ea-f8ead251abd3", Title: "Salt Meridian", ReleaseYear: 1999}
	args, err := gel.Marshal(movie, in)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "\nparameters: %s\narguments: %x\n", in, args)
	fmt.Fprintln(w, "the same as the official client's:", hex.EncodeToString(args) == argumentsHex)
	return nil
}
