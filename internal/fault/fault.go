// Package fault has the classes of error that a server or the client raises, and
// says which of them are worth another try.
package fault

import (
	"errors"
	"fmt"
)

// New formats an error that matches class, and each class above it.
func New(class *Class, format string, args ...any) error {
	return &classError{class: class, reason: fmt.Errorf("gel: "+format, args...)}
}

// A classError has the text of reason, and matches both reason and class under errors.Is.
type classError struct {
	class, reason error
}

func (c *classError) Error() string   { return c.reason.Error() }
func (c *classError) Unwrap() []error { return []error{c.class, c.reason} }

// errForeign is the class of the errors from [Foreign].
var errForeign = errors.New("an error of the application's")

// Foreign wraps an error from the application's own function, whose name is given. That
// error may come from another DB, and so have a class that says nothing about this one.
// The application can still match it with [errors.Is], but [IsAny] cannot.
func Foreign(function string, err error) error {
	return &classError{class: errForeign, reason: fmt.Errorf("gel: %s: %w", function, err)}
}

// IsForeign reports whether err wraps an error from [Foreign].
func IsForeign(err error) bool { return errors.Is(err, errForeign) }

// IsAny reports whether err matches one of the targets. A [Foreign] error matches none, so
// nothing is retried on its account.
func IsAny(err error, targets ...error) bool {
	if IsForeign(err) {
		return false
	}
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
	return IsAny(err, ServerOffline, UnknownTenant, ClientConnectionFailedTemporarily, ClientConnectionTimeout, ClientConnectionClosed)
}

// IsOutage reports whether err says that the server or its backend cannot be reached now.
func IsOutage(err error) bool { return MayReconnect(err) || IsAny(err, BackendUnavailable) }

// MayRetry reports whether the protocol tags err "retry": the same work may succeed
// later. It does not say that repeating the work is safe.
func MayRetry(err error) bool {
	return IsOutage(err) || IsAny(err, TransactionConflict, StateMismatch, IdleSessionTimeout)
}
