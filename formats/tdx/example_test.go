package tdx_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"

	"github.com/gel/gel/formats/tdx"
)

func Example() {
	type Part struct {
		Name string
		Qty  int32
	}
	data, err := tdx.Marshal([]*Part{{Name: "bolt", Qty: 4}, nil}) // Nil is a null document.
	if err != nil {
		log.Fatal(err)
	}
	var rows []map[string]any
	if err := tdx.Unmarshal(data, &rows); err != nil {
		log.Fatal(err)
	}
	fmt.Println(rows)
	// Output: [map[name:bolt qty:4] map[]]
}

// A Decoder holds one document at a time, so it suits a set that is too large for memory.
func ExampleDecoder() {
	type Part struct {
		Name string
		Qty  int32
	}
	data, err := tdx.Marshal([]Part{{Name: "bolt", Qty: 4}, {Name: "nut", Qty: 9}})
	if err != nil {
		log.Fatal(err)
	}

	d := tdx.NewDecoder(bytes.NewReader(data))
	for {
		var part Part
		err := d.Decode(&part)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(part.Name, part.Qty)
	}
	// Output:
	// bolt 4
	// nut 9
}

func ExampleDecoder_Schemas() {
	type Shop struct {
		Name    string `tdx:",type=utf16,id=10"`
		Address struct{ City string }
	}
	data, err := tdx.Marshal(Shop{})
	if err != nil {
		log.Fatal(err)
	}
	schemas, err := tdx.NewDecoder(bytes.NewReader(data)).Schemas()
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range schemas[0].Constraints {
		fmt.Println(c.ID, c.Key, c.Type)
	}
	// Output:
	// 10 name utf16
	// 1 address document
	// 2 address.city utf8
}

// A Set can change stored data with no Go type for its documents. This renames a key.
func ExampleSet() {
	data, err := tdx.Marshal(map[string]any{"qty": 4})
	if err != nil {
		log.Fatal(err)
	}
	var set tdx.Set
	if err := tdx.Unmarshal(data, &set); err != nil {
		log.Fatal(err)
	}
	set.Schemas[0].Constraints[0].Key = "quantity"
	data, err = tdx.Marshal(&set)
	if err != nil {
		log.Fatal(err)
	}

	var part struct{ Quantity int }
	if err := tdx.Unmarshal(data, &part); err != nil {
		log.Fatal(err)
	}
	fmt.Println(part.Quantity)
	// Output: 4
}

// After a field is renamed, its stored values are skipped, unless the call is strict.
func ExampleStrict() {
	data, err := tdx.Marshal(struct{ Qty int }{Qty: 4})
	if err != nil {
		log.Fatal(err)
	}
	var renamed struct{ Quantity int }

	err = tdx.Unmarshal(data, &renamed)
	fmt.Println(renamed.Quantity, err)
	err = tdx.Unmarshal(data, &renamed, tdx.Strict())
	fmt.Println(errors.Is(err, tdx.ErrMismatch))
	// Output:
	// 0 <nil>
	// true
}
