package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/xdg-go/scram"
)

const mechanism = "SCRAM-SHA-256"

// The statuses of an Authentication message.
const authOK, authStart, authContinue, authFinal = 0, 10, 11, 12

// nonces replaces SCRAM's random nonce, if a test sets it.
var nonces scram.NonceGeneratorFcn

// handshake logs in, and reads on until the server is ready.
func (c *connection) handshake(user, password, branch string) error {
	err := c.send(message('V', u16(protocol), u16(0), u16(2), sized("user"), sized(user), sized("database"), sized(branch), u16(0)))
	var login *scram.ClientConversation // nil if the server asks for no password
	for err == nil {
		var kind byte
		var body []byte
		switch kind, body, err = c.receive(); {
		case kind == 'v' && len(body) >= 2:
			if c.protocol = binary.BigEndian.Uint16(body); c.protocol < oldestProtocol || c.protocol > protocol {
				return fmt.Errorf("the server speaks protocol %d, and this program %d to %d", c.protocol, oldestProtocol, protocol)
			}
		case kind == 'R' && bytes.HasPrefix(body, u32(authStart)):
			login, err = c.startLogin(body, user, password)
		case kind == 'R' && !bytes.Equal(body, u32(authOK)):
			err = c.continueLogin(login, body)
		case kind == 's':
			copy(c.stateID[:], body)
		case kind == 'Z' && login != nil && !login.Valid():
			return errors.New("the server did not prove that it knows the password")
		case kind == 'Z':
			return nil
		}
	}
	return err
}

func (c *connection) startLogin(methods []byte, user, password string) (*scram.ClientConversation, error) {
	if !bytes.Contains(methods, sized(mechanism)) {
		return nil, errors.New("the server does not offer " + mechanism)
	}
	client, err := scram.SHA256.NewClient(user, password, "")
	if err != nil { // Its text would repeat the password.
		return nil, errors.New("the user name or the password has a character that SCRAM forbids")
	}
	if nonces != nil {
		client = client.WithNonceGenerator(nonces)
	}
	login := client.NewConversation()
	first, err := login.Step("")
	if err != nil {
		return nil, err
	}
	return login, c.send(message('p', sized(mechanism), sized(first)))
}

func (c *connection) continueLogin(login *scram.ClientConversation, body []byte) error {
	const header = 8 // the status, and the length of the challenge
	isFinal := bytes.HasPrefix(body, u32(authFinal))
	if login == nil || len(body) < header || !isFinal && !bytes.HasPrefix(body, u32(authContinue)) {
		return errors.New("the server sent an Authentication message that is out of place")
	}
	response, err := login.Step(string(body[header:]))
	switch {
	case err != nil:
		return fmt.Errorf("logging in: %w", err)
	case isFinal:
		return nil
	}
	return c.send(message('r', sized(response)))
}
