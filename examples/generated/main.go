// Generated is a small HTTP service for a list of movies. It calls the functions that gelwire
// generate made from the files in the folder queries, and serves their rows as JSON.
//
// It needs a branch with the schema in schema.gel, and finds the server as package client
// does, for example from the environment variable GEL_DSN.
//
//	go run ./examples/generated
//	curl -H 'X-User: ada' -d '{"title": "Salt Meridian", "genre": "SciFi"}' localhost:8080/movies
//	curl 'localhost:8080/movies?genre=SciFi'
package main

import (
	"context"
	"flag"
	"log"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/gel/gel/client"
)

func main() {
	address := flag.String("listen", "localhost:8080", "the address to serve on")
	flag.Parse()
	if err := run(*address); err != nil {
		log.Fatal(err)
	}
}

func run(address string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()

	db, err := client.Connect(ctx, client.Config{})
	if err != nil {
		return err
	}
	defer db.Close() // This comes after serve has let the last requests finish.

	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	slog.Info("listening", "address", listener.Addr())
	return serve(ctx, listener, newHandler(db))
}

// serve serves until ctx ends, and then waits for the requests that are running.
func serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{Handler: handler, ReadTimeout: requestLimit}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), requestLimit+time.Second)
	defer cancel()
	return server.Shutdown(ctx)
}
