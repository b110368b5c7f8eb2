// Package fault has the classes of error that the client acts on or raises, and
// says which of them are worth another try.
package fault

import (
	"errors"
	"fmt"

	"github.com/gel/gel/internal/message"
)

// Classes that the server raises.
var (
	InternalServer        = &message.Class{Code: 0x01000000, Name: "InternalServer"}
	UnsupportedFeature    = &message.Class{Code: 0x02000000, Name: "UnsupportedFeature"}
	BinaryProtocol        = &message.Class{Code: 0x03010000, Name: "BinaryProtocol"}
	UnsupportedVersion    = &message.Class{Code: 0x03010001, Name: "UnsupportedProtocolVersion"}
	UnexpectedMessage     = &message.Class{Code: 0x03010003, Name: "UnexpectedMessage"}
	ParameterTypeMismatch = &message.Class{Code: 0x03020100, Name: "ParameterTypeMismatch"}
	StateMismatch         = &message.Class{Code: 0x03020200, Name: "StateMismatch"}
	ResultCardinality     = &message.Class{Code: 0x03030000, Name: "ResultCardinalityMismatch"}
	UnsafeIsolationLevel  = &message.Class{Code: 0x03040300, Name: "UnsafeIsolationLevel"}
	IdleSessionTimeout    = &message.Class{Code: 0x04060100, Name: "IdleSessionTimeout"}
	Transaction           = &message.Class{Code: 0x05030000, Name: "Transaction"}
	TransactionConflict   = &message.Class{Code: 0x05030100, Name: "TransactionConflict"}
	Authentication        = &message.Class{Code: 0x07010000, Name: "Authentication"}
	BackendUnavailable    = &message.Class{Code: 0x08000001, Name: "BackendUnavailable"}
	ServerOffline         = &message.Class{Code: 0x08000002, Name: "ServerOffline"}
	UnknownTenant         = &message.Class{Code: 0x08000003, Name: "UnknownTenant"}
	ServerBlocked         = &message.Class{Code: 0x08000004, Name: "ServerBlocked"}
)

// Classes that only a client raises.
var (
	ConnectionFailed            = &message.Class{Code: 0xFF010100, Name: "ClientConnectionFailed"}
	ConnectionFailedTemporarily = &message.Class{Code: 0xFF010101, Name: "ClientConnectionFailedTemporarily"}
	ConnectionTimeout           = &message.Class{Code: 0xFF010200, Name: "ClientConnectionTimeout"}
	ConnectionClosed            = &message.Class{Code: 0xFF010300, Name: "ClientConnectionClosed"}
)

// New formats an error that matches class, and each class above it.
func New(class *message.Class, format string, args ...any) error {
	return &classError{class: class, reason: fmt.Errorf("gel: "+format, args...)}
}

// A classError has the text of reason, and matches both reason and class under errors.Is.
type classError struct {
	class  *message.Class
	reason error
}

func (c *classError) Error() string   { return c.reason.Error() }
func (c *classError) Unwrap() []error { return []error{c.class, c.reason} }

// IsAny reports whether err matches one of the targets.
func IsAny(err error, targets ...error) bool {
	for _, target := range targets {
		if errors.Is(err, target) {
			return true
		}
	}
	return false
}

// MayReconnect reports whether the protocol tags err "reconnect": a new connection
// may work where this one did not.
func MayReconnect(err error) bool {
	return IsAny(err, ServerOffline, UnknownTenant, ConnectionFailedTemporarily, ConnectionTimeout, ConnectionClosed)
}

// MayRetry reports whether the protocol tags err "retry": the same work may succeed
// later. It does not say that repeating the work is safe.
func MayRetry(err error) bool {
	return MayReconnect(err) || IsAny(err, TransactionConflict, StateMismatch, IdleSessionTimeout, BackendUnavailable)
}
