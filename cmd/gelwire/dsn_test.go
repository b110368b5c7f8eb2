package main

import (
	"os"
	"strings"
	"testing"

	"github.com/gel/gel/internal/testkit"
)

func TestNoMessageShowsADSN(t *testing.T) {
	t.Chdir(t.TempDir())
	dsns := []string{
		"gel://ada:hunter@db/main", "edgedb://db?password=hunter", "'GEL://ada:hunter@db'", "gel:/ada:hunter@db",
		"ada:hunter@db", "db?secret_key=hunter", "GEL_DSN=gel://ada:hunter@db", "gel://db?password=hunter.T",
	}
	lines := []string{
		"DSN", "generate DSN", "generate . DSN", "generate -- DSN", "generate -- --dsn=DSN", "generate --offline DSN",
		"decode DSN", "describe DSN", "explain DSN", "struct DSN", "decode --descriptor DSN", "decode --format DSN",
		"decode --format js-binary --schema DSN", "struct --package DSN", "generate --type DSN", "generate --check=DSN",
		"generate --package --dsn DSN", "generate --type --dsn=DSN", "generate --dsnDSN", "generate ---dsn=DSN",
		"generate --dns=DSN", "generate --dns DSN", "decode --dsn DSN",
	}
	for _, dsn := range dsns {
		for _, line := range lines {
			args := strings.Fields(strings.Replace(line, "DSN", dsn, 1))
			if got := gelwire(nil, args...); got.status != 2 || strings.Contains(got.out+got.errors, "hunter") {
				t.Errorf("gelwire %s: status %d, want 2 and no password in %s%s", args, got.status, got.out, got.errors)
			}
		}
	}
	gelwire(nil, "generate", dsns[0]).expect(t, 2, "--dsn")
}

func TestAFileMayHaveANameLikeADSN(t *testing.T) {
	reply := recordedReply(t, "no-rows")
	t.Chdir(t.TempDir())
	const name = "12:30@db.bin"
	testkit.Equal(t, nil, os.WriteFile(name, reply, 0o600))
	gelwire(nil, "describe", name).expect(t, 0)
}
