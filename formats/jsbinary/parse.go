package jsbinary

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/gel/gel/internal/fence"
	"github.com/gel/gel/internal/savedtext"
	"github.com/gel/gel/internal/wire"
)

// ParseSchema reads a schema as JSON or as JavaScript source: a type name in
// quotes, an array of one type, or an object whose keys end in ? where optional.
// Keys need no quotes, and single quotes, trailing commas and comments are taken.
//
// The schema may stand as it does in a source file: inside new Type(…), after
// const x =, module.exports = or export default, and between the file's imports and
// exports. All of that may be inside a Markdown fence. Any other code is an error,
// and so is a second schema. The text is UTF-8 or UTF-16, with or without a
// byte-order mark.
//
// Keys keep their order, but for whole numbers, which JavaScript puts first. A
// mistake is reported with its line and column.
func ParseSchema(text []byte) (*Schema, error) {
	source, err := savedtext.ToUTF8(text)
	if err != nil {
		return nil, wire.Finish[Error](wire.MalformedError("%w", err), nil)
	}
	root, err := parseText(source)
	if err != nil {
		base := 0
		if bytes.HasSuffix(text, source) { // Only a byte-order mark was dropped.
			base = len(text) - len(source)
		}
		return nil, wire.FinishAt[Error](err, source, base)
	}
	return &Schema{root: root}, nil
}

// parseText reads source as JavaScript or, failing that, as Markdown. JavaScript
// comes first because its comments may hold fences.
func parseText(source []byte) (*node, error) {
	p := parser{source: source, rest: source}
	root := p.parseModule()
	if p.err == nil {
		return root, nil
	}
	blocks := fence.Blocks(source)
	if len(blocks) == 0 {
		return nil, p.err
	}
	if len(blocks) > 1 {
		p = parser{source: source}
		p.fail(source[blocks[1].Start:], wire.MalformedError("this is a second fenced block; keep only the schema's"))
		return nil, p.err
	}
	p = parser{source: source[:blocks[0].End], rest: source[blocks[0].Start:blocks[0].End]}
	root = p.parseModule()
	return root, p.err
}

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
func (p *parser) parseModule() *node {
	for p.acceptMatch(importStatement) {
		p.accept(';')
	}
	for p.acceptMatch(assignment) { // There are two in const x = module.exports = {…}.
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

// parseType reads a type that is inside depth others. It returns a node even after
// an error.
func (p *parser) parseType(depth int) *node {
	p.skipSpace()
	start := p.rest
	switch {
	case p.nextIsOneOf("[{") && depth >= wire.MaxDepth(Limits{}):
		p.fail(start, fmt.Errorf("%w: a schema may nest as deep as the default MaxDepth, %d", wire.ErrLimit, depth))
	case p.accept('{'):
		return p.parseObject(depth)
	case p.accept('['):
		elem := p.parseType(depth + 1)
		p.accept(',')
		p.expect(']', "] after an array's one type")
		return arrayNode(elem)
	case p.nextIsOneOf(quotes):
		basic, err := basicNamed(p.parseString())
		if err == nil {
			return basicNode(basic)
		}
		p.fail(start, wire.MalformedError("%w", err))
	default:
		p.expected(`a type: a name in quotes such as "uint", [ or {`)
	}
	return &node{}
}

// parseObject reads what follows an object's opening brace.
func (p *parser) parseObject(depth int) *node {
	var fields []field
	seen := map[string]bool{}
	for p.err == nil && !p.accept('}') {
		start := p.rest
		name, optional := strings.CutSuffix(p.parseKey(), "?")
		if seen[name] {
			p.fail(start, wire.MalformedError("the key %s is repeated", wire.Excerpt(name)))
		}
		seen[name] = true
		p.expect(':', ": after the key")
		fields = append(fields, field{name, optional, p.parseType(depth + 1)})
		if !p.accept(',') && !p.nextIsOneOf("}") {
			p.expected(", or }")
		}
	}
	return objectNode(fields)
}

// bareKey also takes a ?, which JavaScript would want quotes for.
var bareKey = regexp.MustCompile(`^[\pL\pN\pM_$]+\??`)

func (p *parser) parseKey() string {
	if p.nextIsOneOf(quotes) {
		return p.parseString()
	}
	key := bareKey.Find(p.rest)
	p.rest = p.rest[len(key):]
	if len(key) == 0 {
		p.expected("a key or }")
	}
	return string(key)
}
