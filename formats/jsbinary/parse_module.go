package jsbinary

import "regexp"

// Parts of the patterns below.
const (
	identifier   = `[\pL_$][\pL\pN_$]*`
	dottedName   = identifier + `(?:\.` + identifier + `)*`
	quoted       = `(?:'[^'\r\n]*'|"[^"\r\n]*")`
	requireCall  = `require\s*\(\s*` + quoted + `\s*\)(?:\.` + identifier + `)*`
	nameList     = `\{[\pL\pN_$\s,]*\}`
	declaration  = `(?:export\s+)?(?:const|let|var)\s+`
	exportTarget = `export\s+default\b|(?:module\.)?exports(?:\.` + identifier + `)?\s*=`
	newType      = `new\s+(?:` + identifier + `\.)*Type\s*\(`
)

// The code that may surround a schema.
var (
	importStatement = regexp.MustCompile(`^(?:'use strict'|"use strict"` +
		`|import\b[\pL\pN_$\s,*{}]*` + quoted +
		`|` + declaration + `(?:` + identifier + `|` + nameList + `)\s*=\s*` + requireCall + `)`)
	// assignment allows a TypeScript annotation after the name.
	assignment = regexp.MustCompile(`^(?:export\s+default\b` +
		`|(?:` + declaration + `)?` + dottedName + `\s*(?::[^=;'"\r\n]+)?=)`)
	constructor    = regexp.MustCompile(`^` + newType)
	constAssertion = regexp.MustCompile(`^as\s+const\b`)
	// exportStatement matches only a name, alone, in a list of exports or in new Type(…).
	// Anything more could change the schema, or make it a part of another.
	exportStatement = regexp.MustCompile(`^(?:(?:export|` + exportTarget + `)\s*` + nameList +
		`|(?:` + exportTarget + `|` + declaration + identifier + `\s*=)\s*` +
		`(?:` + newType + `\s*` + identifier + `\s*\)|` + identifier + `))`)
)

// parseModule reads the one schema in a source file, and the code around it.
func (p *parser) parseModule() *wireType {
	for p.acceptMatch(importStatement) {
		p.accept(';')
	}
	for p.acceptMatch(assignment) {
		// There can be several, as in const x = module.exports = {…}.
	}
	inConstructor := p.acceptMatch(constructor)
	root := p.parseType(0)
	p.acceptMatch(constAssertion)
	if inConstructor {
		p.accept(',')
		p.expect(')', ") after the schema")
	}
	p.accept(';')
	for p.acceptMatch(exportStatement) {
		p.accept(';')
	}
	if len(p.rest) > 0 {
		p.expected("the end of the schema")
	}
	return root
}
