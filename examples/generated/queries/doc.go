// Package queries has a function for each query file in its folder.
package queries

//go:generate go run github.com/gel/gel/cmd/gelwire generate --json-tags
