package conn

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xdg-go/scram"

	"github.com/gel/gel"
	"github.com/gel/gel/client/internal/settings"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/fault"
	"github.com/gel/gel/internal/wire"
)

// The major versions of the protocol that a Conn speaks.
const oldestProtocol, newestProtocol = 2, 3

const (
	scramMethod = "SCRAM-SHA-256"

	// maxIterations bounds the hashing that a server can ask for, since that cannot
	// be cancelled. Gel asks for 4,096.
	maxIterations = 1 << 20

	// maxLoginMessage bounds the size of a message during the login, when the server has
	// not been authenticated yet.
	maxLoginMessage = 16 << 20
)

// A login holds the state of the handshake that opens a connection.
type login struct {
	conn     *Conn
	config   *Config
	as       Login
	scram    *scram.ClientConversation // nil unless the server asks for a password
	awaited  message.AuthStatus        // the next step of SCRAM, once it has begun
	accepted bool                      // the server has sent AuthOK
}

// logIn sends the handshake, and reads on until the server is ready for a query.
func (c *Conn) logIn(ctx context.Context, config *Config, s *settings.Settings) error {
	as := Login{User: s.User, Password: s.Password.Reveal(), SecretKey: s.SecretKey.Reveal()}
	if config.BeforeLogin != nil {
		if err := config.BeforeLogin(ctx, &as); err != nil {
			return fault.Foreign("Config.BeforeLogin", err)
		}
	}
	parameters := []message.Setting{
		{Name: "user", Value: as.User},
		{Name: "database", Value: s.Database},
		{Name: "branch", Value: s.Branch},
	}
	if as.SecretKey != "" {
		parameters = append(parameters, message.Setting{Name: "secret_key", Value: as.SecretKey})
	}
	c.protocol = message.Protocol{Major: newestProtocol}
	c.lastSent = time.Now()
	c.write(message.AppendHandshake(nil, c.protocol, parameters))

	l := login{conn: c, config: config, as: as}
	for {
		kind, body, err := c.next(ctx, min(wire.MaxMessage(c.limits), maxLoginMessage))
		if err != nil {
			return err
		}
		switch {
		case kind == message.Version && !l.accepted:
			err = l.adoptVersion(body)
		case kind == message.Authentication && !l.accepted:
			err = l.authenticate(body)
		case kind == message.KeyData: // The client has no use for it.
		case kind == message.Error:
			failure, err := c.serverError(body)
			if err != nil {
				return err
			}
			return l.explainRefusal(failure)
		case kind == message.Ready && l.accepted:
			return l.finish(body)
		case kind == message.Ready && l.scram != nil:
			err = errUnproven
		default:
			err = unexpectedMessage(kind)
		}
		if err != nil {
			return err
		}
	}
}

// explainRefusal adds who tried to log in, where and with what, if failure refuses the login.
// The server says only that it failed.
func (l *login) explainRefusal(failure *gel.ServerError) error {
	if !errors.Is(failure, fault.Authentication) {
		return failure
	}
	hasPassword := l.as.Password != ""
	given := "no password was given"
	if hasPassword {
		given = "a password was given"
	}
	if l.as.SecretKey != "" {
		given += ", and a secret key was"
	}
	user := settings.ShownUser(l.as.User, hasPassword)
	return fmt.Errorf("%w (logging in to %s as user %q; %s)", failure, l.config.Settings.Address(), user, given)
}

// adoptVersion switches to the protocol version that the server offers, if the client
// speaks it.
func (l *login) adoptVersion(body []byte) error {
	offered, err := message.ParseVersion(body)
	if err != nil {
		return l.conn.malformed(err, body)
	}
	if offered.Major < oldestProtocol || offered.Major > newestProtocol {
		return fault.New(fault.UnsupportedProtocolVersion, "the server speaks protocol %d.%d, and this client %d.0 to %d.0",
			offered.Major, offered.Minor, oldestProtocol, newestProtocol)
	}
	l.conn.protocol = offered
	return nil
}

// finish handles the Ready message that ends the login.
func (l *login) finish(body []byte) error {
	if err := l.conn.ready(body); err != nil {
		return err
	}
	if l.conn.status != message.Idle {
		return fault.New(fault.BinaryProtocol, "the server began the connection inside a transaction")
	}
	return nil
}

var errUnproven = fault.New(fault.Authentication, "the server did not prove that it knows the password")

// authenticate handles one Authentication message. With a password, the server sends
// SASLStart, SASLContinue, SASLFinal and AuthOK, in that order. Without one it sends only
// AuthOK.
func (l *login) authenticate(body []byte) error {
	step, err := message.ParseAuthentication(body)
	switch {
	case err != nil:
		return l.conn.malformed(err, body)
	case step.Status == message.AuthOK && l.scram != nil && !l.scram.Valid():
		return errUnproven
	case step.Status == message.AuthOK:
		l.accepted = true
		return nil
	case step.Status == message.SASLStart && l.scram == nil:
		return l.startSCRAM(step.Methods)
	case step.Status != l.awaited:
		return unexpectedMessage(message.Authentication)
	case step.Status == message.SASLContinue:
		return l.answerChallenge(string(step.Data))
	}
	// This is SASLFinal, which holds the server's proof that it knows the password.
	l.awaited = message.AuthOK
	if _, err := l.scram.Step(string(step.Data)); err != nil {
		return errUnproven
	}
	return nil
}

func (l *login) startSCRAM(methods []string) error {
	if !slices.Contains(methods, scramMethod) {
		return fault.New(fault.Authentication, "the server offers the login methods %s, and not %s", wire.Choices(methods), scramMethod)
	}
	client, err := scram.SHA256.NewClient(l.as.User, l.as.Password, "")
	if err != nil { // The text of err may contain the password, so it is dropped.
		return fault.New(fault.Authentication, "the user's name or password has a character that SCRAM forbids")
	}
	if l.config.Nonce != nil {
		client = client.WithNonceGenerator(l.config.Nonce)
	}
	l.scram = client.NewConversation()
	first, err := l.scram.Step("")
	if err != nil {
		return fault.New(fault.Authentication, "starting SCRAM: %w", err)
	}
	l.awaited = message.SASLContinue
	l.conn.write(message.AppendSASLInitial(nil, scramMethod, first))
	return nil
}

func (l *login) answerChallenge(challenge string) error {
	if iterationsOf(challenge) > maxIterations {
		return fault.New(fault.Authentication, "the server asks for over %d iterations of SCRAM's hash", maxIterations)
	}
	proof, err := l.scram.Step(challenge)
	if err != nil {
		return fault.New(fault.Authentication, "the server's SCRAM challenge is bad: %w", err)
	}
	l.awaited = message.SASLFinal
	l.conn.write(message.AppendSASLResponse(nil, proof))
	return nil
}

// iterationsOf returns the largest count of iterations in a challenge.
func iterationsOf(challenge string) int {
	largest := 0
	for attribute := range strings.SplitSeq(challenge, ",") {
		if count, ok := strings.CutPrefix(attribute, "i="); ok {
			n, _ := strconv.Atoi(count) // Package scram refuses what is not a number.
			largest = max(largest, n)
		}
	}
	return largest
}

// serverError parses an Error message.
func (c *Conn) serverError(body []byte) (*gel.ServerError, error) {
	failure, err := message.ParseError(body)
	if err != nil {
		return nil, c.malformed(err, body)
	}
	return (*gel.ServerError)(failure), nil
}
