package client_test

// A login's secrets can change while a DB is open, and are never printed.

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
	"github.com/gel/gel/internal/testkit"
	"github.com/gel/gel/internal/testserver"
)

// holdConnection keeps one of db's connections busy until the test ends.
func holdConnection(t *testing.T, f *fake, db *client.DB) {
	go func() { _ = client.Exec(t.Context(), db, sleep) }() // It fails once the test has ended.
	<-f.sleeping
}

func TestANewConnectionReadsThePasswordAndTheCAAgain(t *testing.T) {
	before := newFake(t, testserver.FakeOptions{Password: "old"})
	after := newFake(t, testserver.FakeOptions{Password: "new"})
	t.Chdir(t.TempDir())
	var address atomic.Value
	switchTo := func(f *fake, password string) {
		noError(t, os.WriteFile("password", []byte(password), 0o600))
		noError(t, os.WriteFile("ca.pem", f.CA, 0o600))
		address.Store(f.Address)
	}
	switchTo(before, "old")
	db := connect(t, client.Config{
		DSN: "gel://localhost?password_file=password&tls_ca_file=ca.pem",
		Dial: func(ctx context.Context, network, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, network, address.Load().(string))
		},
	})
	holdConnection(t, before, db)
	switchTo(after, "new")
	wantWorking(t, db)
	testkit.Equal(t, 1, after.Accepted())
}

func TestBeforeLoginGetsTheResolvedValuesForEachConnection(t *testing.T) {
	f := newFake(t, testserver.FakeOptions{Password: secret})
	got := make(chan client.Login, 2)
	config := configFor(f.Listener)
	config.DSN += "?user=ada&password=stale"
	config.BeforeLogin = func(_ context.Context, l *client.Login) error {
		got <- *l
		l.Password = secret
		return nil
	}
	db := connect(t, config)
	holdConnection(t, f, db)
	wantWorking(t, db)
	want := client.Login{User: "ada", Password: "stale"}
	testkit.Equal(t, []client.Login{want, want}, []client.Login{<-got, <-got})
}

func TestAnErrorFromBeforeLoginIsNotRetried(t *testing.T) {
	causes := map[string]error{
		"a plain error":          errors.New("the store is sealed"),
		"a lost connection":      client.ErrClientConnectionClosed,
		"a conflict":             &gel.ServerError{Code: 0x05030101},
		"a stale state":          client.ErrStateMismatch,
		"an unavailable backend": client.ErrBackendUnavailable,
	}
	uses := map[string]func(context.Context, *client.DB) error{
		"a read": func(ctx context.Context, db *client.DB) error { return client.Exec(ctx, db, readNumbers) },
		"a ping": func(ctx context.Context, db *client.DB) error { return db.Ping(ctx) },
		"a transaction": func(ctx context.Context, db *client.DB) error {
			return db.Tx(ctx, func(tx *client.Tx) error { return client.Exec(ctx, tx, insertA) })
		},
	}
	for causeName, cause := range causes {
		for useName, use := range uses {
			t.Run(causeName+" in "+useName, func(t *testing.T) {
				f := newFake(t, testserver.FakeOptions{})
				var calls atomic.Int32
				config := configFor(f.Listener)
				config.BeforeLogin = func(context.Context, *client.Login) error {
					if calls.Add(1) == 1 {
						return nil
					}
					return cause
				}
				db := connect(t, config)
				holdConnection(t, f, db)
				err := use(t.Context(), db)
				wantOnly(t, err, cause)
				wantMention(t, err, "BeforeLogin")
				testkit.Equal(t, 2, calls.Load())
			})
		}
	}
}

func TestBeforeLoginIsNotRetriedAfterConnectTimeout(t *testing.T) {
	slow := errors.New("the store is slow")
	var calls atomic.Int32
	config := configFor(newFake(t, testserver.FakeOptions{}).Listener)
	config.ConnectTimeout = 200 * time.Millisecond
	config.BeforeLogin = func(ctx context.Context, _ *client.Login) error {
		calls.Add(1)
		<-ctx.Done()
		return slow
	}
	_, err := client.Connect(t.Context(), config)
	wantError(t, err, slow)
	testkit.Equal(t, 1, calls.Load())
}

func TestConfigAndLoginPrintWithoutSecrets(t *testing.T) {
	const dsn = "gel://ada:" + secret + "@db"
	config := client.Config{
		DSN: dsn + "?secret_key=" + secret, Host: dsn, Credentials: []byte(secret), CredentialsFile: `{"password": "` + secret + `"}`,
		Password: secret, SecretKey: secret, TLSCA: []byte(secret),
	}
	login := client.Login{User: "ada", Password: secret, SecretKey: secret}
	type holder struct {
		Config client.Config
		Logins []*client.Login
	}
	var out strings.Builder
	for _, v := range []any{config, &config, login, &login, holder{Config: config}, []client.Login{login}, holder{Logins: []*client.Login{&login}}} {
		for _, verb := range "vsqxXdcUtefgbo" {
			for _, flag := range []string{"", "+", "#"} {
				fmt.Fprintf(&out, "%"+flag+string(verb)+"\n", v)
			}
		}
		slog.New(slog.NewTextHandler(&out, nil)).Info("", "v", v)
		slog.New(slog.NewJSONHandler(&out, nil)).Info("", "v", v)
	}
	asNumbers := strings.Trim(fmt.Sprintf("%d", []byte(secret)), "[]")
	for line := range strings.Lines(strings.ToLower(out.String())) {
		if strings.Contains(line, secret) || strings.Contains(line, hex.EncodeToString([]byte(secret))) || strings.Contains(line, asNumbers) {
			t.Errorf("the secret shows in %s", line)
		}
	}
	testkit.Equal(t, "{User:ada Password:[hidden] SecretKey:[hidden]}", fmt.Sprint(login))
	testkit.Equal(t, "{DSN:gel://ada:[hidden]@db MaxConns:4}", fmt.Sprint(client.Config{DSN: dsn, MaxConns: 4}))
}

func TestConfigPrintsEachFieldThatIsSet(t *testing.T) {
	for _, field := range reflect.VisibleFields(reflect.TypeFor[client.Config]()) {
		var config client.Config
		v := reflect.ValueOf(&config).Elem().FieldByIndex(field.Index)
		switch v.Kind() {
		case reflect.String:
			v.SetString("a")
		case reflect.Slice:
			v.SetBytes([]byte("a"))
		case reflect.Func:
			v.Set(reflect.MakeFunc(field.Type, nil))
		case reflect.Pointer:
			v.Set(reflect.New(field.Type.Elem()))
		default:
			v.SetInt(1)
		}
		if got := fmt.Sprint(config); !strings.HasPrefix(got, "{"+field.Name+":") {
			t.Errorf("with %s set, a Config prints as %s; see Config.LogValue", field.Name, got)
		}
	}
}
