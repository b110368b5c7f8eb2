package clienttest

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/gel/gel/client"
)

const (
	// firstWait is short, since every test would wait so long for a server that is not there.
	firstWait = 3 * time.Second
	// dropLimit bounds the drop, which runs after the test's own context has ended.
	dropLimit = 2 * time.Minute
)

// Branch returns a DB on a new branch, which has the schema of the branch that c names and no
// data. When the test ends, the DB is closed and the new branch is dropped. The branch's name
// is test_ and random letters, so tests and packages may run in parallel. A process that is
// killed, or ends by a timeout or another test's panic, leaves its branches behind.
//
// Where the server cannot copy a schema, as with Gel 7.1 and a recent pg_dump, Branch runs
// the schema's DDL. The new branch then lacks the other's migrations and configuration.
//
// It needs EdgeDB 5 or later, and a user who may create branches. The test fails if the server
// does not answer within c.WaitUntilAvailable, which is 3 seconds here unless it is set.
func Branch(t testing.TB, c client.Config) *client.DB {
	t.Helper()
	ctx := t.Context()
	hasty := c
	hasty.WaitUntilAvailable = cmp.Or(c.WaitUntilAvailable, firstWait)
	source, err := client.Connect(ctx, hasty)
	if err != nil {
		t.Fatalf("clienttest.Branch needs a running Gel server, and cannot connect to one: %v", err)
	}
	t.Cleanup(func() { source.Close() })

	branch, err := client.QueryOne[string](ctx, source, "select sys::get_current_branch()")
	if err != nil {
		t.Fatalf("clienttest.Branch cannot make a branch: %v", err)
	}
	quoted := "`" + strings.ReplaceAll(branch, "`", "``") + "`"
	db, err := newBranch(t, source, c, "create schema branch ", " from "+quoted)
	if errors.Is(err, client.ErrInternalServer) {
		// The server copies a schema with pg_dump, and Gel 7.1 cannot read the output of
		// recent versions.
		db, err = newBranchByDDL(t, source, c)
	}
	if err != nil {
		t.Fatalf("clienttest.Branch cannot make a branch: %v", err)
	}
	return db
}

// newBranch makes a branch that lasts as long as the test, and connects to it. The statement
// that makes it is before, a new name, and after.
func newBranch(t testing.TB, source *client.DB, c client.Config, before, after string) (*client.DB, error) {
	ctx := t.Context()
	name := "test_" + strings.ToLower(rand.Text())
	err := client.Exec(ctx, source, before+name+after)
	if err == nil || errors.Is(err, client.ErrUnknownOutcome) {
		t.Cleanup(func() {
			if err := drop(ctx, source, name); err != nil {
				t.Errorf("clienttest.Branch cannot drop the branch %s: %v", name, err)
			}
		})
	}
	if err != nil {
		return nil, err
	}
	c.Branch = name
	db, err := client.Connect(ctx, c)
	if err != nil {
		return nil, err
	}
	t.Cleanup(func() { db.Close() })
	return db, nil
}

// newBranchByDDL makes an empty branch, and runs the DDL of source's schema on it.
func newBranchByDDL(t testing.TB, source *client.DB, c client.Config) (*client.DB, error) {
	ddl, err := client.QueryOne[string](t.Context(), source, "describe schema as ddl")
	if err != nil {
		return nil, err
	}
	db, err := newBranch(t, source, c, "create empty branch ", "")
	if err != nil || strings.TrimSpace(ddl) == "" {
		return db, err
	}
	return db, client.Exec(t.Context(), db, ddl)
}

// drop drops a branch if it exists, even if the test has left connections to it open.
func drop(ctx context.Context, source *client.DB, name string) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), dropLimit)
	defer cancel()
	err := client.Exec(ctx, source, "drop branch "+name+" force")
	if errors.Is(err, client.ErrUnknownDatabase) {
		return nil
	}
	return err
}
