package jsbinary_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/gel/gel/formats/jsbinary"
)

func Example() {
	schema, err := jsbinary.ParseSchema([]byte(`{name: 'string', 'age?': 'uint', tags: ['string']}`))
	if err != nil {
		log.Fatal(err)
	}
	type User struct {
		Name string
		Tags []string
		Age  *int
	}
	data, err := jsbinary.Marshal(User{Name: "Ann", Tags: []string{"x"}}, schema)
	if err != nil {
		log.Fatal(err)
	}
	var user map[string]any
	if err := jsbinary.Unmarshal(data, &user, schema); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x %v\n", data, user)
	// Output: 03416e6e00010178 map[age:<nil> name:Ann tags:[x]]
}

// A schema can be pasted as it stands in a Node source file.
func ExampleParseSchema() {
	schema, err := jsbinary.ParseSchema([]byte(`
		const { Type } = require('js-binary')

		module.exports = new Type({
			name: 'string',
			'age?': 'uint', // optional
			tags: ['string'],
		})
	`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(schema)
	// Output: {"name":"string","age?":"uint","tags":["string"]}
}

// A mistake is reported with its line and column.
func ExampleParseSchema_mistake() {
	_, err := jsbinary.ParseSchema([]byte(`{name 'string'}`))
	fmt.Println(err)
	// Output: gel: line 1, column 7: expected : after the key, found '\'' (byte 6)
}

// The printed schema is what the Node side passes to new Type.
func ExampleSchemaOf() {
	type User struct {
		Name string
		Age  *uint
		Meta map[string]int `jsbinary:",type=json"`
	}
	schema, err := jsbinary.SchemaOf[User]()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(schema)
	// Output: {"name":"string","age?":"uint","meta?":"json"}
}

// A field that the struct lacks is skipped, unless the call is strict.
func ExampleStrict() {
	schema, err := jsbinary.ParseSchema([]byte(`{id: 'uint', score: 'uint'}`))
	if err != nil {
		log.Fatal(err)
	}
	data := []byte{7, 42}
	var player struct{ ID int }

	err = jsbinary.Unmarshal(data, &player, schema)
	fmt.Println(player.ID, err)
	err = jsbinary.Unmarshal(data, &player, schema, jsbinary.Strict())
	fmt.Println(errors.Is(err, jsbinary.ErrMismatch))
	// Output:
	// 7 <nil>
	// true
}

func ExampleRegex_Compile() {
	re, err := jsbinary.Regex{Source: "^b+", IgnoreCase: true}.Compile()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(re.FindString("BbC"))
	// Output: Bb
}
