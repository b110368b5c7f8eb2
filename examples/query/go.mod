module github.com/gel/gel/examples/query

go 1.25

require (
	github.com/gel/gel v0.0.0
	github.com/xdg-go/scram v1.4.0
)

require (
	github.com/cockroachdb/apd/v3 v3.2.3 // indirect
	github.com/google/go-cmp v0.7.0 // indirect
	github.com/google/uuid v1.6.0 // indirect
	github.com/xdg-go/stringprep v1.0.4 // indirect
	golang.org/x/text v0.3.8 // indirect
)

replace github.com/gel/gel => ../..
