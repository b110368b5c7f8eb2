package main

import (
	"cmp"

	"github.com/gel/gel"
	"github.com/gel/gel/cmd/gelwire/internal/goprint"
)

// printStructs prints Go types for the result and the arguments of each query.
func (inv *invocation) printStructs() error {
	file := goprint.NewFile()
	declare := func(name, purpose string, d *gel.Descriptor) {
		if d.Kind() == gel.KindNone {
			return
		}
		name = file.Names.Take(name)
		file.DeclareType(name, name+" "+purpose, d)
	}
	queries := 0
	err := inv.eachDescription(func(in, out *gel.Descriptor) {
		queries++
		declare("Result", "is one row of the query's result.", out)
		declare("Args", "holds the query's arguments.", in)
	})
	if err != nil || queries == 0 {
		return err
	}
	for _, scalar := range file.UnknownScalars() {
		inv.warn("the scalar %s has no Go type, so it is the []byte that the server sends", scalar)
	}
	source, err := file.Source(cmp.Or(inv.pkg, "main"))
	if err != nil {
		return err
	}
	_, err = inv.out.Write(source)
	return err
}
