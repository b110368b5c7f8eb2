package jsbinary

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/gel/gel/internal/text/savedtext"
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
		// Where only a byte-order mark was dropped, the offset counts from the start of text.
		base := 0
		if bytes.HasSuffix(text, source) {
			base = len(text) - len(source)
		}
		return nil, wire.FinishAt[Error](err, source, base)
	}
	return &Schema{root: root}, nil
}

// parseText reads source as JavaScript or, failing that, as Markdown. JavaScript
// comes first because its comments may hold fences.
func parseText(source []byte) (*wireType, error) {
	p := parser{source: source, rest: source}
	root := p.parseModule()
	if p.err == nil {
		return root, nil
	}
	blocks := savedtext.FencedBlocks(source)
	if len(blocks) == 0 {
		return nil, p.err
	}
	if len(blocks) > 1 {
		p = parser{source: source}
		p.fail(source[blocks[1].Start:], wire.MalformedError("this is a second fenced block; keep only the schema's"))
		return nil, p.err
	}
	// The text before the block stays in the parser's source, where it counts for line numbers.
	block := blocks[0]
	p = parser{source: source[:block.End], rest: source[block.Start:block.End]}
	root = p.parseModule()
	return root, p.err
}

// parseType reads a type that is inside depth others. After an error it returns a
// placeholder and not nil, so that its callers need no checks.
func (p *parser) parseType(depth int) *wireType {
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
		return newArray(elem)
	case p.nextIsOneOf(quotes):
		sc, err := scalarNamed(p.parseString())
		if err == nil {
			return newScalar(sc)
		}
		p.fail(start, wire.MalformedError("%w", err))
	default:
		p.expected(`a type: a name in quotes such as "uint", [ or {`)
	}
	return &wireType{}
}

// parseObject reads what follows an object's opening brace.
func (p *parser) parseObject(depth int) *wireType {
	var fields []objectField
	seen := map[string]bool{}
	for p.err == nil && !p.accept('}') {
		start := p.rest
		name, optional := strings.CutSuffix(p.parseKey(), "?")
		if seen[name] {
			p.fail(start, wire.MalformedError("the key %s is repeated", wire.Excerpt(name)))
		}
		seen[name] = true
		p.expect(':', ": after the key")
		typ := p.parseType(depth + 1)
		fields = append(fields, objectField{name: name, optional: optional, typ: typ})
		if !p.accept(',') && !p.nextIsOneOf("}") {
			p.expected(", or }")
		}
	}
	return newObject(fields)
}

// bareKey also takes a ?, which JavaScript would want quotes for.
var bareKey = regexp.MustCompile(`^[\pL\pN\pM_$]+\??`)

// parseKey reads an object's key, with or without quotes.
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
