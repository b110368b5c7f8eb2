package client

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"reflect"
	"strings"

	"github.com/gel/gel/client/internal/settings"
)

// LogValue implements [slog.LogValuer]. It returns the fields that are set, with a
// placeholder for each secret, the password in the DSN included.
func (c Config) LogValue() slog.Value {
	var f shownFields
	f.add(slog.String("DSN", settings.ShownDSN(c.DSN)))
	f.add(slog.String("Host", settings.Shown(c.Host)))
	f.add(slog.Int("Port", c.Port))
	f.addHidden("Credentials", len(c.Credentials) > 0)
	f.add(slog.String("CredentialsFile", settings.Shown(c.CredentialsFile)))
	f.add(slog.String("Branch", settings.Shown(c.Branch)))
	f.addLogin(Login{User: c.User, Password: c.Password, SecretKey: c.SecretKey})
	f.addHidden("TLSCA", len(c.TLSCA) > 0) // The PEM may come with a private key.
	f.add(slog.String("TLSCAFile", settings.Shown(c.TLSCAFile)))
	f.add(slog.String("TLSSecurity", settings.Shown(c.TLSSecurity)))
	f.add(slog.String("TLSServerName", settings.Shown(c.TLSServerName)))
	f.add(slog.Duration("WaitUntilAvailable", c.WaitUntilAvailable))
	f.add(slog.Duration("ConnectTimeout", c.ConnectTimeout))
	f.add(slog.Int("MaxConns", c.MaxConns))
	f.add(slog.Duration("MaxConnLifetime", c.MaxConnLifetime))
	f.add(slog.Bool("Dial", c.Dial != nil))
	f.add(slog.Bool("Logger", c.Logger != nil))
	f.add(slog.Bool("BeforeLogin", c.BeforeLogin != nil))
	return slog.GroupValue(f...)
}

// Format implements [fmt.Formatter]. For every verb, it prints what [Config.LogValue] returns.
func (c Config) Format(f fmt.State, _ rune) { printGroup(f, c.LogValue()) }

// LogValue implements [slog.LogValuer]. It returns the fields that are set, with a
// placeholder for each secret.
func (l Login) LogValue() slog.Value {
	var f shownFields
	f.addLogin(l)
	return slog.GroupValue(f...)
}

// Format implements [fmt.Formatter]. For every verb, it prints what [Login.LogValue] returns.
func (l Login) Format(f fmt.State, _ rune) { printGroup(f, l.LogValue()) }

// MarshalJSON implements [json.Marshaler]. It writes what [Login.LogValue] returns, since a
// logger uses JSON for a Login that is inside another value.
func (l Login) MarshalJSON() ([]byte, error) {
	texts := make(map[string]string)
	for _, field := range l.LogValue().Group() {
		texts[field.Key] = field.Value.String()
	}
	return json.Marshal(texts)
}

// shownFields collects the fields of a struct that are safe to show, and are not zero.
type shownFields []slog.Attr

func (f *shownFields) add(field slog.Attr) {
	if !reflect.ValueOf(field.Value.Any()).IsZero() {
		*f = append(*f, field)
	}
}

func (f *shownFields) addHidden(name string, isSet bool) {
	if isSet {
		f.add(slog.String(name, settings.Hidden))
	}
}

func (f *shownFields) addLogin(l Login) {
	f.add(slog.String("User", settings.Shown(l.User)))
	f.addHidden("Password", l.Password != "")
	f.addHidden("SecretKey", l.SecretKey != "")
}

// printGroup prints a group as %+v prints a struct.
func printGroup(f fmt.State, group slog.Value) {
	var fields []string
	for _, field := range group.Group() {
		fields = append(fields, field.Key+":"+field.Value.String())
	}
	fmt.Fprintf(f, "{%s}", strings.Join(fields, " "))
}
