// The Node side of node_test.go. For each line of a schema, a value and our bytes,
// it answers with its own bytes for the value, the value of our bytes, and the hash.
// Values are JSON: bytes in hex, and floats, dates and regexes as text.
'use strict'
const { Type } = require('js-binary')

const fromText = {
	float: hex => Buffer.from(hex, 'hex').readDoubleBE(),
	Buffer: hex => Buffer.from(hex, 'hex'),
	json: JSON.parse,
	date: text => new Date(text),
	regex: text => new RegExp(text.slice(1, text.lastIndexOf('/')), text.slice(text.lastIndexOf('/') + 1)),
}
const toText = {
	float: n => {
		const bits = Buffer.alloc(8)
		bits.writeDoubleBE(n)
		return bits.toString('hex')
	},
	Buffer: data => data.toString('hex'),
	json: JSON.stringify,
	date: date => date.toISOString(),
	regex: String,
}

// convert applies the table's function for each scalar in value that has one.
function convert(table, schema, value) {
	if (typeof schema === 'string') {
		return schema in table ? table[schema](value) : value
	}
	if (Array.isArray(schema)) {
		return value.map(item => convert(table, schema[0], item))
	}
	return Object.fromEntries(Object.entries(schema).map(([key, type]) => {
		const name = key.replace(/\?$/, '')
		const isAbsent = name !== key && value[name] == null
		return [name, isAbsent ? null : convert(table, type, value[name])]
	}))
}

for (const line of require('fs').readFileSync(0, 'utf8').trim().split('\n')) {
	const request = JSON.parse(line)
	const schema = JSON.parse(request.schema)
	const type = new Type(schema)
	console.log(JSON.stringify({
		data: type.encode(convert(fromText, schema, request.value)).toString('hex'),
		value: convert(toText, schema, type.decode(Buffer.from(request.data, 'hex'))),
		hash: type.getHash().toString('hex'),
	}))
}
