package gel_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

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
		err := d.Decode(&row)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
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
	var server *gel.ServerError
	if errors.As(err, &server) {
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
	if err := e.Encode(Part{"bolt", 4}); err != nil {
		log.Fatal(err)
	}
	if err := e.Close(); err != nil {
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

// A Path is a list of names in Go, and one str such as "usr/bin" in Gel.
type Path []string

func (p Path) AppendGel(dst []byte, d *gel.Descriptor) ([]byte, error) {
	return gel.Append(dst, strings.Join(p, "/"), d)
}

func (p *Path) UnmarshalGel(data []byte, d *gel.Descriptor) error {
	var text string
	if err := gel.Unmarshal(data, &text, d); err != nil {
		return err
	}
	*p = strings.Split(text, "/")
	return nil
}

func ExampleMarshaler() {
	str, _ := gel.DescriptorOf[string]() // or the server's
	data, err := gel.Marshal(Path{"usr", "bin"}, str)
	fmt.Printf("%q %v\n", data, err)
	// Output: "usr/bin" <nil>
}

func ExampleUnmarshaler() {
	str, _ := gel.DescriptorOf[string]() // or the server's
	var path Path
	err := gel.Unmarshal([]byte("usr/bin"), &path, str)
	fmt.Printf("%q %v\n", path, err)
	// Output: ["usr" "bin"] <nil>
}

func ExampleStrict() {
	d, _ := gel.DescriptorOf[Part]()
	data, _ := gel.Marshal(Part{"bolt", 4})

	type Stock struct {
		Name     string
		Quantity int // The element is named qty.
	}
	var stock Stock
	err := gel.Unmarshal(data, &stock, d)
	fmt.Printf("%+v %v\n", stock, err)

	err = gel.Unmarshal(data, &stock, d, gel.Strict())
	fmt.Println(err)
	// Output:
	// {Name:bolt Quantity:0} <nil>
	// gel: qty: gel_test.Stock has no field for this element; add one, or mend a name or tag
}

func ExampleError() {
	d, _ := gel.DescriptorOf[[]Part]()
	data, _ := gel.Marshal([]Part{{"bolt", 4}, {"nut", 300}})

	var parts []struct{ Qty uint8 }
	err := gel.Unmarshal(data, &parts, d)
	fmt.Println(err)

	var gelErr *gel.Error
	if errors.As(err, &gelErr) {
		fmt.Println("path:", gelErr.Path)
		fmt.Println("types:", gelErr.GelType, "into", gelErr.GoType)
		fmt.Printf("bytes: %x\n", data[gelErr.Offset:])
	}
	fmt.Println("out of range:", errors.Is(err, gel.ErrRange))
	// Output:
	// gel: [1].qty: cannot store std::int16 300 in uint8 (byte 77)
	// path: [1].qty
	// types: std::int16 into uint8
	// bytes: 012c
	// out of range: true
}

func ExampleWithLimits() {
	shallow := gel.WithLimits(gel.Limits{MaxDepth: 1})
	_, err := gel.Marshal([]Part{{"bolt", 4}}, shallow) // an array of objects, so two levels
	fmt.Println(errors.Is(err, gel.ErrLimit))
	fmt.Println(err)
	// Output:
	// true
	// gel: nested too deeply, or a value holds itself; to allow more, raise Limits.MaxDepth
}

func ExampleDecoder_More() {
	d := gel.NewDecoder(connection("three-replies"))
	for d.More() {
		var rows []any
		if err := d.DecodeAll(&rows); err != nil {
			fmt.Println(err)
			continue // If the error is final, More is now false.
		}
		fmt.Println(rows)
	}
	// Output:
	// [one]
	// gel: DivisionByZero: division by zero
	// [map[founded:1921 name:Lantern]]
}

func ExampleDescriptor_Fields() {
	d, _ := gel.DescriptorOf[struct {
		Title string
		Year  *int32
	}]()
	for _, field := range d.Fields() {
		fmt.Printf("%s: %s (%s)\n", field.Name, field.Type, field.Cardinality)
	}
	// Output:
	// title: std::str (one)
	// year: std::int32 (at most one)
}

func ExampleRaw() {
	var movies []struct{ Director gel.Raw }
	if err := gel.NewDecoder(connection("movies")).DecodeAll(&movies); err != nil {
		log.Fatal(err)
	}
	raw := movies[0].Director

	// It can be decoded later, or passed on as JSON.
	var director struct{ Name string }
	err := gel.Unmarshal(raw.Data, &director, raw.Descriptor)
	fmt.Println(director.Name, err)

	text, err := json.Marshal(raw)
	fmt.Println(string(text), err)
	// Output:
	// Ada Quill <nil>
	// {"name":"Ada Quill","born":"1948-02-29"} <nil>
}
