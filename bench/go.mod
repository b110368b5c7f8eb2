// The path lets this module import the official driver's internal codecs.
module github.com/geldata/gel-go/bench

go 1.25.0

require (
	github.com/cockroachdb/apd/v3 v3.2.3
	github.com/geldata/gel-go v1.4.3
	github.com/google/go-cmp v0.7.0
	github.com/google/uuid v1.6.0
	github.com/jackc/pgx/v5 v5.13.0
	github.com/gel/gel v0.0.0
)

replace github.com/gel/gel => ..
