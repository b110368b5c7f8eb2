package message

import (
	"encoding/binary"

	"github.com/google/uuid"

	"github.com/gel/gel/internal/wire"
)

// A Protocol is a version of the protocol.
type Protocol struct{ Major, Minor uint16 }

// A Setting is a parameter of a client's handshake, such as the user.
type Setting struct{ Name, Value string }

// AppendHandshake appends the message that opens a connection.
func AppendHandshake(dst []byte, p Protocol, settings []Setting) []byte {
	dst, start := begin(dst, Handshake)
	dst = binary.BigEndian.AppendUint16(dst, p.Major)
	dst = binary.BigEndian.AppendUint16(dst, p.Minor)
	dst = binary.BigEndian.AppendUint16(dst, uint16(len(settings)))
	for _, s := range settings {
		dst = wire.AppendBytes(dst, s.Name)
		dst = wire.AppendBytes(dst, s.Value)
	}
	dst = binary.BigEndian.AppendUint16(dst, 0) // no extensions
	return end(dst, start)
}

// ParseVersion returns the protocol that the server offers in place of the client's.
func ParseVersion(body []byte) (Protocol, error) {
	const minExtensionSize = 6 // a name's length, and a count of annotations
	r := wire.Reader{Rest: body}
	p := Protocol{Major: r.Uint16(), Minor: r.Uint16()}
	for range r.Count(uint64(r.Uint16()), minExtensionSize) {
		r.Bytes() // Skip each extension: its name, and then its annotations.
		readAnnotations(&r)
	}
	return p, r.Close()
}

// An AuthStatus is the step of a login that an Authentication message stands for.
type AuthStatus uint32

// The steps of a login.
const (
	AuthOK       AuthStatus = 0
	SASLStart    AuthStatus = 10
	SASLContinue AuthStatus = 11
	SASLFinal    AuthStatus = 12
)

// An AuthStep is the content of an Authentication message.
type AuthStep struct {
	Status  AuthStatus
	Methods []string // with SASLStart
	Data    []byte   // with SASLContinue and SASLFinal
}

// ParseAuthentication parses an Authentication message.
func ParseAuthentication(body []byte) (AuthStep, error) {
	r := wire.Reader{Rest: body}
	step := AuthStep{Status: AuthStatus(r.Uint32())}
	switch step.Status {
	case AuthOK:
	case SASLStart:
		const minMethodSize = 4 // the length of an empty name
		for range r.Count(uint64(r.Uint32()), minMethodSize) {
			step.Methods = append(step.Methods, r.Text())
		}
	case SASLContinue, SASLFinal:
		step.Data = r.Bytes()
	default:
		return step, wire.At(wire.MalformedError("unknown authentication status %d", step.Status), body)
	}
	return step, r.Close()
}

// AppendSASLInitial appends the client's first message of a login.
func AppendSASLInitial(dst []byte, method, data string) []byte {
	dst, start := begin(dst, SASLInitial)
	dst = wire.AppendBytes(dst, method)
	dst = wire.AppendBytes(dst, data)
	return end(dst, start)
}

// AppendSASLResponse appends the client's answer to a challenge.
func AppendSASLResponse(dst []byte, data string) []byte {
	dst, start := begin(dst, SASLResponse)
	dst = wire.AppendBytes(dst, data)
	return end(dst, start)
}

// ParseParameter returns the name and the value in a Parameter message.
func ParseParameter(body []byte) (name, value []byte, err error) {
	r := wire.Reader{Rest: body}
	name = r.Bytes()
	value = r.Bytes()
	return name, value, r.Close()
}

// ParseSystemConfig splits the value of the parameter system_config into a
// descriptor and an object of that type.
func ParseSystemConfig(value []byte) (descriptor, object []byte, err error) {
	r := wire.Reader{Rest: value}
	described := wire.Reader{Rest: r.Bytes()}
	object = r.Bytes()
	if err := r.Close(); err != nil {
		return nil, nil, err
	}
	described.Take(uint64(len(uuid.Nil))) // the descriptor's id
	return described.Rest, object, described.Err
}
