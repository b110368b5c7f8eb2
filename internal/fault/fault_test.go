package fault_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"testing"

	"github.com/gel/gel"
	"github.com/gel/gel/internal/fault"
	"github.com/gel/gel/internal/testkit"
)

// The codes and their tags are those of the protocol's table of errors.
func TestTagsOfTheProtocol(t *testing.T) {
	tests := []struct {
		name             string
		code             uint32
		retry, reconnect bool
	}{
		{name: "InternalServer", code: 0x01000000},
		{name: "ParameterTypeMismatch", code: 0x03020100},
		{name: "StateMismatch", code: 0x03020200, retry: true},
		{name: "SessionTimeout", code: 0x04060000},
		{name: "IdleSessionTimeout", code: 0x04060100, retry: true},
		{name: "QueryTimeout", code: 0x04060200},
		{name: "IdleTransactionTimeout", code: 0x04060A01},
		{name: "Transaction", code: 0x05030000},
		{name: "TransactionConflict", code: 0x05030100, retry: true},
		{name: "TransactionDeadlock, by inheritance", code: 0x05030102, retry: true},
		{name: "an unknown conflict, by inheritance", code: 0x050301FF, retry: true},
		{name: "Authentication", code: 0x07010000},
		{name: "Availability", code: 0x08000000},
		{name: "BackendUnavailable", code: 0x08000001, retry: true},
		{name: "ServerOffline", code: 0x08000002, retry: true, reconnect: true},
		{name: "UnknownTenant", code: 0x08000003, retry: true, reconnect: true},
		{name: "ServerBlocked", code: 0x08000004},
		{name: "ClientConnectionFailed", code: 0xFF010100},
		{name: "ClientConnectionFailedTemporarily", code: 0xFF010101, retry: true, reconnect: true},
		{name: "ClientConnectionTimeout", code: 0xFF010200, retry: true, reconnect: true},
		{name: "ClientConnectionClosed", code: 0xFF010300, retry: true, reconnect: true},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			fromServer := &gel.ServerError{Code: test.code}
			fromClient := fault.New(&fault.Class{Code: test.code}, "a reason")
			for _, err := range []error{fromServer, fromClient, fmt.Errorf("wrapped: %w", fromServer)} {
				if got := fault.MayRetry(err); got != test.retry {
					t.Errorf("MayRetry(%v) = %t, want %t", err, got, test.retry)
				}
				if got := fault.MayReconnect(err); got != test.reconnect {
					t.Errorf("MayReconnect(%v) = %t, want %t", err, got, test.reconnect)
				}
			}
		})
	}
}

func TestAnErrorWithNoClassHasNoTags(t *testing.T) {
	tests := []struct {
		name string
		err  error
	}{
		{name: "nil", err: nil},
		{name: "end of input", err: io.EOF},
		{name: "the caller's deadline", err: context.DeadlineExceeded},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			if fault.MayRetry(test.err) || fault.MayReconnect(test.err) {
				t.Errorf("%v is tagged for another try", test.err)
			}
		})
	}
}

func TestNew(t *testing.T) {
	err := fault.New(fault.UnexpectedMessage, "reading %s: %w", "a reply", io.ErrUnexpectedEOF)
	testkit.Equal(t, "gel: reading a reply: unexpected EOF", err.Error())

	tests := []struct {
		name   string
		target error
		want   bool
	}{
		{name: "its class", target: fault.UnexpectedMessage, want: true},
		{name: "the class above", target: fault.BinaryProtocol, want: true},
		{name: "its cause", target: io.ErrUnexpectedEOF, want: true},
		{name: "a class beside it", target: fault.UnsupportedProtocolVersion, want: false},
		{name: "a class whose bits it has", target: fault.InternalServer, want: false},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			if got := errors.Is(err, test.target); got != test.want {
				t.Errorf("errors.Is(%v, %v) = %t, want %t", err, test.target, got, test.want)
			}
		})
	}
}

func TestIsAny(t *testing.T) {
	err := fmt.Errorf("wrapped: %w", io.EOF)
	tests := []struct {
		name    string
		targets []error
		want    bool
	}{
		{name: "no targets", want: false},
		{name: "none matches", targets: []error{io.ErrClosedPipe}, want: false},
		{name: "the last matches", targets: []error{io.ErrClosedPipe, io.EOF}, want: true},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) { testkit.Equal(t, test.want, fault.IsAny(err, test.targets...)) })
	}
}

func TestAForeignErrorIsWrappedButHasNoTags(t *testing.T) {
	cause := fault.New(fault.ClientConnectionClosed, "another DB's")
	err := fmt.Errorf("wrapped: %w", fault.Foreign("Hook", cause))
	testkit.Equal(t, "wrapped: gel: Hook: gel: another DB's", err.Error())
	if !errors.Is(err, cause) || fault.MayRetry(err) || fault.MayReconnect(err) {
		t.Errorf("%v must match its cause, and not be tagged for another try", err)
	}
}
