package gel_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/gel/gel"
	"github.com/gel/gel/geltest"
)

// connection stands for a socket. It plays a reply recorded from a server.
func connection(name string) io.Reader {
	data, err := os.ReadFile("testdata/replies/" + name + ".bin")
	if err != nil {
		log.Fatal(err)
	}
	return bytes.NewReader(data)
}

type Part struct {
	Name string
	Qty  int16
}

func ExampleMarshal() {
	data, err := gel.Marshal([]any{"bolt", int16(4)}) // for $0 and $1
	fmt.Printf("%x %v\n", data, err)
	// Output: 000000020000000000000004626f6c7400000000000000020004 <nil>
}

func ExampleAppend() {
	buf := make([]byte, 0, 64)
	buf, err := gel.Append(buf, &Part{"bolt", 4})
	fmt.Printf("%x %v\n", buf, err)
	// Output: 000000020000000000000004626f6c7400000000000000020004 <nil>
}

func ExampleUnmarshal() {
	data := geltest.Hex("00000002 00000019 00000004 626f6c74 00000015 00000002 0004")
	var part Part
	err := gel.Unmarshal(data, &part)
	fmt.Println(part, err)
	// Output: {bolt 4} <nil>
}

func ExampleAppendJSON() {
	d, _ := gel.DescriptorOf[Part]()
	data, _ := gel.Marshal(Part{"bolt", 4})
	text, err := gel.AppendJSON(nil, data, d)
	fmt.Println(string(text), err)
	// Output: {"name":"bolt","qty":4} <nil>
}

func ExampleParseDescriptor() {
	d, err := gel.ParseDescriptor(geltest.Hex(`
		00000022 03 00000000000000000000000000000103 0000000a 7374643a3a696e743136 01 0000 // std::int16
		00000013 00 b9545c351fe7485fa6eaf8ead251abd3 0000                                  // a set of block 0`))
	fmt.Println(d, d.Kind(), d.Elem().Name(), err)
	// Output: set<std::int16> set std::int16 <nil>
}

func ExampleDescriptorOf() {
	type Movie struct {
		Title       string
		ReleaseYear *int32
		Tags        []string `gel:",set"`
	}
	fmt.Println(gel.DescriptorOf[Movie]())
	// Output: object{title: std::str, release_year: optional std::int32, tags: set<std::str>} <nil>
}

func ExampleCompile() {
	d, _ := gel.DescriptorOf[Part]() // or the server's
	codec, err := gel.Compile[Part](d, gel.Strict())
	if err != nil {
		log.Fatal(err)
	}
	data, _ := codec.Append(nil, &Part{"nut", 9})
	var part Part
	err = codec.Unmarshal(data, &part)
	fmt.Println(part, err)

	_, err = gel.Compile[struct{ Name int }](d)
	fmt.Println(err)
	// Output:
	// {nut 9} <nil>
	// gel: name: cannot store std::str in int; use string, []byte or a type with a text form
}

func ExampleDecoder_DecodeAll() {
	var movies []struct {
		Title string
		Year  int `gel:"release_year"`
	}
	err := gel.NewDecoder(connection("movies")).DecodeAll(&movies)
	fmt.Println(movies, err)
	// Output: [{Salt Meridian 1999} {Untitled 0}] <nil>
}

func ExampleDecoder_Decode() {
	d := gel.NewDecoder(connection("movies"))
	for {
		var row map[string]any
		if err := d.Decode(&row); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			log.Fatal(err)
		}
		fmt.Println(row["title"], row["budget"])
	}
	// Output:
	// Salt Meridian 63000000.50
	// Untitled <nil>
}

func ExampleDecoder_Describe() {
	_, _, err := gel.NewDecoder(connection("error-compile")).Describe()
	if server := new(gel.ServerError); errors.As(err, &server) {
		fmt.Println(server.Column, server.Hint)
	}
	// Output: 16 did you mean 'title'?
}

func ExampleRows() {
	type Movie struct{ Title string }
	for movie, err := range gel.Rows[Movie](gel.NewDecoder(connection("movies"))) {
		fmt.Println(movie.Title, err)
	}
	// Output:
	// Salt Meridian <nil>
	// Untitled <nil>
}

func ExampleEncoder() {
	var file bytes.Buffer
	e := gel.NewEncoder(&file)
	if err := errors.Join(e.Encode(Part{"bolt", 4}), e.Close()); err != nil {
		log.Fatal(err)
	}

	var later []struct { // after the struct has changed
		Qty   int
		Color string
	}
	err := gel.NewDecoder(&file).DecodeAll(&later)
	fmt.Printf("%+v %v\n", later, err)
	// Output: [{Qty:4 Color:}] <nil>
}

func ExampleWithScalar() {
	type Dozens float64
	dozens := gel.WithScalar("std::int16",
		func(data []byte) (Dozens, error) {
			if len(data) != 2 {
				return 0, gel.ErrMalformed
			}
			return Dozens(int16(binary.BigEndian.Uint16(data))) / 12, nil
		},
		func(dst []byte, d Dozens) ([]byte, error) {
			return binary.BigEndian.AppendUint16(dst, uint16(d*12)), nil
		})
	data, err := gel.Marshal(Dozens(1.5), dozens)
	fmt.Printf("%x %v\n", data, err)
	// Output: 0012 <nil>
}

func ExampleWithVariant() {
	type Content any
	type Movie struct{ Title string }
	type Show struct{ Seasons int }
	var rows []Content
	err := gel.NewDecoder(connection("content")).DecodeAll(&rows,
		gel.WithVariant[Content, Movie]("default::Movie"), gel.WithVariant[Content, Show]("default::Show"))
	fmt.Printf("%+v %v\n", rows, err)
	// Output: [{Seasons:3} {Title:Salt Meridian} {Title:Untitled}] <nil>
}
