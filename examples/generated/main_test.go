package main

import (
	"context"
	"net"
	"net/http"
	"testing"
	"time"

	"github.com/gel/gel/client/clienttest"
)

func TestShutdownLetsARequestFinish(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, shutDown := context.WithCancel(t.Context())
	defer shutDown()
	db := clienttest.Fake(func(call clienttest.Call) (any, error) {
		shutDown()
		time.Sleep(20 * time.Millisecond) // The query is still running as the server stops.
		return nil, call.Context.Err()
	})
	served := make(chan error)
	go func() { served <- serve(ctx, listener, newHandler(db)) }()

	response, err := http.Get("http://" + listener.Addr().String() + "/years")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		t.Errorf("got the status %d, want 200", response.StatusCode)
	}
	if err := <-served; err != nil {
		t.Errorf("serve returned %v, want nil", err)
	}
}
