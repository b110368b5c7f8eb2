package jsbinary_test

import (
	"testing"

	"github.com/gel/gel/formats/jsbinary"
	"github.com/gel/gel/internal/testkit"
)

func TestSchemaOf(t *testing.T) {
	testkit.Equal(t, `{"_id":"oid","count":"uint","change":"int","weight":"float","note?":"string","photo":"Buffer","paid":"boolean",`+
		`"meta?":"json","pattern":"regex","createdAt":"date","lines":[{"sizes":[["int"]]}],"coupon?":"uint"}`,
		testkit.Must(jsbinary.SchemaOf[order]())(t).String())
}

func TestTypesWithNoSchema(t *testing.T) {
	type tree struct{ Kids []tree }
	type unknown struct {
		A int `jsbinary:",type=long"`
	}
	type unsuited struct {
		A bool `jsbinary:",type=date"`
	}
	tests := []struct {
		name     string
		schemaOf func() (*jsbinary.Schema, error)
		mentions string
	}{
		{name: "any", schemaOf: jsbinary.SchemaOf[oneField[any]], mentions: "a: interface {} says too little"},
		{name: "recursive type", schemaOf: jsbinary.SchemaOf[tree], mentions: "recursive"},
		{name: "unknown type in a tag", schemaOf: jsbinary.SchemaOf[unknown], mentions: `unknown type "long"`},
		{name: "unsuited type in a tag", schemaOf: jsbinary.SchemaOf[unsuited], mentions: "bool as date"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := test.schemaOf()
			testkit.Fails(t, err, jsbinary.ErrMismatch, test.mentions)
		})
	}
}
