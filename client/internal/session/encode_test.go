package session_test

import (
	"strings"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/client/internal/session"
	"github.com/gel/gel/internal/testkit"
)

var stateType = testkit.Type(`input{
	module: optional str,
	aliases: optional array<tuple<str, str>>,
	config: optional input{
		limit: optional int16,
		default_transaction_isolation: optional enum<Serializable, RepeatableRead>,
		default_transaction_access_mode: optional enum<ReadOnly, ReadWrite>,
		default_transaction_deferrable: optional enum<Deferrable, NotDeferrable>
	},
	globals: optional input{
		default::viewer: optional str,
		default::age: optional int16,
		default::roles: optional array<str>,
		default::color: optional enum<Red>,
		default::colors: optional array<tuple<enum<Red>>>,
		app::viewer: optional str,
		app::theme: optional str
	}
}`)

// encodeAsJSON encodes s as a stateType, and returns those bytes as JSON.
func encodeAsJSON(t *testing.T, s *session.State, mode session.Mode) string {
	t.Helper()
	data := testkit.Must(s.Encode(stateType, mode))(t)
	return string(testkit.Must(gel.AppendJSON(nil, data, stateType))(t))
}

func TestEncode(t *testing.T) {
	type changes = []session.Change
	type age struct{}
	writeAge := gel.WithScalar("int16", nil, func(dst []byte, _ age) ([]byte, error) { return append(dst, 0, 42), nil })
	tests := []struct {
		name    string
		changes changes
		mode    session.Mode
		want    string
	}{
		{name: "the later module wins", changes: changes{setModule("shop"), setModule("app")}, want: `{"module": "app"}`},
		{
			name:    "aliases are sorted",
			changes: changes{setAlias("s", "shop"), setAlias("a", "app")},
			want:    `{"aliases": [["a", "app"], ["s", "shop"]]}`,
		},
		{
			name:    "the later map wins",
			changes: changes{{Settings: []values{{"limit": 1}, {"limit": 2}}}},
			want:    `{"config": {"limit": 2}}`,
		},
		{
			name:    "nil brings a setting's default back",
			changes: changes{setSetting("limit", 1), setSetting("limit", nil)},
			want:    `{}`,
		},
		{
			name: "a mode becomes settings",
			mode: session.Mode{Isolation: session.RepeatableRead, ReadOnly: true, Deferrable: true},
			want: `{"config": {"default_transaction_isolation": "RepeatableRead",
				"default_transaction_access_mode": "ReadOnly", "default_transaction_deferrable": "Deferrable"}}`,
		},
		{
			name:    "a mode wins over a setting",
			changes: changes{setSetting("default_transaction_access_mode", "ReadWrite")},
			mode:    session.Mode{ReadOnly: true},
			want:    `{"config": {"default_transaction_access_mode": "ReadOnly"}}`,
		},
		{
			name:    "a bare global is in the module default",
			changes: changes{setGlobal("viewer", "ann")},
			want:    `{"globals": {"default::viewer": "ann"}}`,
		},
		{
			name:    "a bare global is in the module in force",
			changes: changes{setModule("app"), setGlobal("viewer", "ann")},
			want:    `{"module": "app", "globals": {"app::viewer": "ann"}}`,
		},
		{
			name:    "a later module does not move a global",
			changes: changes{setGlobal("viewer", "ann"), setModule("app")},
			want:    `{"module": "app", "globals": {"default::viewer": "ann"}}`,
		},
		{
			name:    "a later module finds a global that was nowhere",
			changes: changes{setGlobal("theme", "dark"), setModule("app")},
			want:    `{"module": "app", "globals": {"app::theme": "dark"}}`,
		},
		{
			name:    "a global that was nowhere yields to a later value",
			changes: changes{setGlobal("theme", "dark"), setModule("app"), setGlobal("theme", "light")},
			want:    `{"module": "app", "globals": {"app::theme": "light"}}`,
		},
		{
			name:    "a global through an alias",
			changes: changes{setAlias("a", "app"), setGlobal("a::theme", "dark")},
			want:    `{"aliases": [["a", "app"]], "globals": {"app::theme": "dark"}}`,
		},
		{
			name:    "a global through a later alias",
			changes: changes{setGlobal("a::theme", "dark"), setAlias("a", "app")},
			want:    `{"aliases": [["a", "app"]], "globals": {"app::theme": "dark"}}`,
		},
		{
			name:    "the later of two names for a global wins",
			changes: changes{setGlobal("default::viewer", "ann"), setGlobal("viewer", "bo")},
			want:    `{"globals": {"default::viewer": "bo"}}`,
		},
		{
			name:    "the later of two names wins when its alias comes last",
			changes: changes{setGlobal("app::theme", "dark"), setGlobal("a::theme", "light"), setAlias("a", "app")},
			want:    `{"aliases": [["a", "app"]], "globals": {"app::theme": "light"}}`,
		},
		{
			name:    "the later of two names wins when both need what comes last",
			changes: changes{setGlobal("theme", "dark"), setGlobal("a::theme", "light"), setAlias("a", "app"), setModule("app")},
			want:    `{"module": "app", "aliases": [["a", "app"]], "globals": {"app::theme": "light"}}`,
		},
		{
			name:    "a nil global is the empty set",
			changes: changes{setGlobal("viewer", nil)},
			want:    `{"globals": {"default::viewer": null}}`,
		},
		{
			name:    "a nil slice is an empty array",
			changes: changes{setGlobal("roles", []string(nil))},
			want:    `{"globals": {"default::roles": []}}`,
		},
		{
			name:    "a global may be a member that the enum does not list",
			changes: changes{setGlobal("color", "Blue"), setGlobal("colors", [][]any{{"Green"}})},
			want:    `{"globals": {"default::color": "Blue", "default::colors": [["Green"]]}}`,
		},
		{
			name:    "the codec's options apply",
			changes: changes{setGlobal("age", age{}), {Codec: []gel.Option{writeAge}}},
			want:    `{"globals": {"default::age": 42}}`,
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			testkit.ShowOnFailure(t, "the changes are %+v, and the mode is %+v", test.changes, test.mode)
			testkit.SameJSON(t, test.want, encodeAsJSON(t, stateAfter(test.changes...), test.mode))
		})
	}
}

func TestEncodeRefuses(t *testing.T) {
	tests := []struct {
		name     string
		change   session.Change
		class    error
		mentions string
	}{
		{name: "unknown global", change: setGlobal("veiwer", "ann"), class: gel.ErrMismatch, mentions: "default::veiwer"},
		{name: "unknown setting", change: setSetting("limti", 1), class: gel.ErrMismatch, mentions: "limti"},
		{name: "wrong type", change: setGlobal("viewer", 7), class: gel.ErrMismatch, mentions: "default::viewer"},
		{name: "number out of range", change: setGlobal("age", 40000), class: gel.ErrRange, mentions: "40000"},
		{
			name:     "setting outside its enum",
			change:   setSetting("default_transaction_isolation", "Chaos"),
			class:    gel.ErrRange,
			mentions: "Chaos",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := stateAfter(test.change).Encode(stateType, session.Mode{})
			testkit.Fails(t, err, test.class, test.mentions, "in the session's state")
		})
	}
}

func TestAnUnknownNameSaysWhatToMend(t *testing.T) {
	tests := []struct {
		name   string
		change session.Change
		want   string
	}{
		{
			name: "a misspelt global", change: setGlobal("veiwer", "ann"),
			want: "gel: globals.default::veiwer: the schema has no global of this name that can be set; did you mean default::viewer?",
		},
		{
			name: "a global of another module", change: setGlobal("theme", "dark"),
			want: "gel: globals.default::theme: the schema has no global of this name that can be set; did you mean app::theme?",
		},
		{
			name: "a global like no other", change: setGlobal("basket", 1),
			want: "gel: globals.default::basket: the schema has no global of this name that can be set; check its name and its module",
		},
		{
			name: "a misspelt setting", change: setSetting("limti", 1),
			want: "gel: config.limti: a session has no setting of this name; did you mean limit?",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := stateAfter(test.change).Encode(stateType, session.Mode{})
			testkit.Fails(t, err, gel.ErrMismatch, test.want)
		})
	}
}

func TestOnlyTheDefaultsNeedNoType(t *testing.T) {
	testkit.Equal(t, nil, testkit.Must(stateAfter().Encode(nil, session.Mode{}))(t))

	_, err := stateAfter(setModule("app")).Encode(nil, session.Mode{})
	if err == nil || !strings.Contains(err.Error(), "has not described") {
		t.Errorf("got error %v, want one that says that the server has not described its state", err)
	}
}

func TestEachTypeAndModeHasItsOwnEncoding(t *testing.T) {
	s := stateAfter(setModule("app"))
	testkit.SameJSON(t, `{"module": "app"}`, encodeAsJSON(t, s, session.Mode{}))
	testkit.SameJSON(t, `{"module": "app", "config": {"default_transaction_access_mode": "ReadOnly"}}`,
		encodeAsJSON(t, s, session.Mode{ReadOnly: true}))

	moduleSecond := testkit.Type("input{other: optional str, module: optional str}")
	want := testkit.Hex("00000001 00000001 00000003" + testkit.TextHex("app")) // a count, an index and a length
	testkit.Equal(t, want, testkit.Must(s.Encode(moduleSecond, session.Mode{}))(t))
}

func TestStartStatement(t *testing.T) {
	tests := []struct {
		name string
		mode session.Mode
		want string
	}{
		{name: "zero", want: "start transaction"},
		{name: "read only", mode: session.Mode{ReadOnly: true}, want: "start transaction read only"},
		{
			name: "repeatable read",
			mode: session.Mode{Isolation: session.RepeatableRead},
			want: "start transaction isolation repeatable read",
		},
		{
			name: "everything",
			mode: session.Mode{Isolation: session.Serializable, ReadOnly: true, Deferrable: true},
			want: "start transaction isolation serializable, read only, deferrable",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { testkit.Equal(t, test.want, test.mode.StartStatement()) })
	}
}

func TestFitsIn(t *testing.T) {
	beforeGel6 := testkit.Type("input{config: optional input{limit: optional int16}}")
	onlyAccessMode := testkit.Type("input{config: optional input{default_transaction_access_mode: optional str}}")
	readOnly := session.Mode{ReadOnly: true}
	deferrable := session.Mode{ReadOnly: true, Deferrable: true}
	tests := []struct {
		name      string
		mode      session.Mode
		stateType *gel.Descriptor
		want      bool
	}{
		{name: "the zero mode needs no type", want: true},
		{name: "another mode needs one", mode: readOnly, want: false},
		{name: "all its settings are there", mode: deferrable, stateType: stateType, want: true},
		{name: "one of them is missing", mode: deferrable, stateType: onlyAccessMode, want: false},
		{name: "before Gel 6", mode: readOnly, stateType: beforeGel6, want: false},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { testkit.Equal(t, test.want, test.mode.FitsIn(test.stateType)) })
	}
}
