// The npm package's side of the js-binary workloads. The first line of input has
// the schema and the users. Each later line is "read" or "write" and a number of
// nanoseconds; the answer is what one pass over the users takes.
'use strict'
const { Type } = require('js-binary')

let type, users, encoded, last
const jobs = {
	read: () => encoded.map(data => type.decode(data)),
	write: () => users.map(user => type.encode(user)),
}

function time(job, nanos) {
	const start = process.hrtime.bigint()
	let passes = 0, spent
	do {
		last = job()
		passes++
		spent = Number(process.hrtime.bigint() - start)
	} while (spent < nanos)
	return spent / passes
}

require('readline').createInterface({ input: process.stdin }).on('line', line => {
	if (type) {
		const [job, nanos] = line.split(' ')
		console.log(time(jobs[job], Number(nanos)))
		return
	}
	const setup = JSON.parse(line)
	type = new Type(setup.schema)
	users = setup.users.map(user => ({
		...user,
		id: Buffer.from(user.id.replaceAll('-', ''), 'hex'),
		created_at: new Date(user.created_at),
		last_seen: user.last_seen && new Date(user.last_seen),
	}))
	encoded = jobs.write()
	const again = jobs.read().map(user => type.encode(user))
	console.log(JSON.stringify({ write: encoded.map(data => data.toString('base64')), read: again.map(data => data.toString('base64')) }))
})
