package clienttest_test

import (
	"context"
	"fmt"
	"net"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/gel/gel/client"
	"github.com/gel/gel/client/clienttest"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

// A watchedTest notes its failures, and does not pass them on.
type watchedTest struct {
	testing.TB
	failures []string
}

func (w *watchedTest) Errorf(format string, args ...any) {
	w.failures = append(w.failures, fmt.Sprintf(format, args...))
}

func (w *watchedTest) Fatalf(format string, args ...any) {
	w.Errorf(format, args...)
	runtime.Goexit()
}

// failuresOfBranch calls Branch in a test that has ended by the time it returns.
func failuresOfBranch(t *testing.T, c client.Config) []string {
	var w watchedTest
	t.Run("Branch", func(t *testing.T) {
		w.TB = t
		var running sync.WaitGroup
		running.Go(func() { clienttest.Branch(&w, c) })
		running.Wait()
	})
	return w.failures
}

func TestBranchDropsOnlyWhatItMade(t *testing.T) {
	const (
		create = "create schema branch NEW from `a``b`"
		drop   = "drop branch NEW force"
	)
	isDDL := regexp.MustCompile(`^(create|drop) `)
	newName := regexp.MustCompile(`test_[a-z2-7]{26}`)
	for _, c := range []struct {
		name     string
		atCreate testserver.Action
		want     []string
		failures int
	}{
		{name: "a branch that was made", want: []string{create, drop}},
		{name: "one that was refused", atCreate: testserver.Action{Fail: testserver.CodeDisabledCapability}, want: []string{create}, failures: 1},
		{name: "one that may have been made", atCreate: testserver.Action{HangUp: true}, want: []string{create, drop}, failures: 1},
		{
			name: "one by DDL, after the server failed to copy", atCreate: testserver.Action{Fail: testserver.CodeInternal},
			want: []string{create, "create empty branch NEW", "create type A;", drop, drop},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := testserver.NewFake(t, testserver.FakeOptions{OtherQueries: &testserver.Query{Writes: true, ChangesSchema: true}})
			for text, row := range map[string]string{"select sys::get_current_branch()": "a`b", "describe schema as ddl": "create type A;"} {
				f.Define(text, testserver.Query{Out: testkit.Type("str"), Run: func(*testserver.Call) ([]any, error) { return []any{row}, nil }})
			}
			var got []string
			var made, dropped []string
			f.Intercept(func(e testserver.Event) testserver.Action {
				if !e.FromClient || e.Message[0] != message.Execute || !isDDL.MatchString(e.Text) {
					return testserver.Action{}
				}
				if strings.HasPrefix(e.Text, "drop") {
					dropped = append(dropped, newName.FindString(e.Text))
				} else {
					made = append(made, newName.FindString(e.Text))
				}
				got = append(got, newName.ReplaceAllString(e.Text, "NEW"))
				if got[len(got)-1] == create {
					return c.atCreate
				}
				return testserver.Action{}
			})
			failures := failuresOfBranch(t, client.Config{DSN: "gel://" + f.Address, TLSCA: f.CA})
			f.Intercept(nil) // Its lock orders the server's writes before our reads.

			testkit.Equal(t, c.want, got)
			for _, name := range dropped {
				testkit.Equal(t, true, slices.Contains(made, name))
			}
			testkit.Equal(t, c.failures, len(failures))
		})
	}
}

func TestBranchWithNoServer(t *testing.T) {
	refuse := func(context.Context, string, string) (net.Conn, error) { return nil, syscall.ECONNREFUSED }
	failures := failuresOfBranch(t, client.Config{Host: "localhost", Dial: refuse, WaitUntilAvailable: time.Millisecond})
	testkit.Equal(t, 1, len(failures))
	if want := regexp.MustCompile("needs a running Gel server.*localhost:5656"); !want.MatchString(failures[0]) {
		t.Errorf("got the failure %q, want one that matches %q", failures[0], want)
	}
}

func TestBranchOnAServer(t *testing.T) {
	config := client.Config{DSN: os.Getenv("GEL_TEST_DSN")}
	if config.DSN == "" {
		t.Skip("GEL_TEST_DSN is not set")
	}
	ctx := t.Context()
	branchOf := func(t *testing.T, db *client.DB) string {
		return testkit.Must(client.QueryOne[string](ctx, db, "select sys::get_current_branch()"))(t)
	}
	source := clienttest.Branch(t, config)
	testkit.Equal(t, nil, client.Exec(ctx, source, "create type BranchTest; insert BranchTest"))
	config.Branch = branchOf(t, source)

	names := make([]string, 6)
	t.Run("in parallel", func(t *testing.T) {
		for i := range names {
			t.Run(fmt.Sprint(i), func(t *testing.T) {
				t.Parallel()
				db := clienttest.Branch(t, config)
				names[i] = branchOf(t, db)
				testkit.Equal(t, 1, testkit.Must(client.QueryOne[int](ctx, db, "insert BranchTest; select count(BranchTest)"))(t))
			})
		}
	})
	const left = "select sys::Branch.name intersect array_unpack(<array<str>>$0)"
	testkit.Equal(t, []string{}, testkit.Must(client.Query[string](ctx, source, left, names))(t))
}
