package client

import (
	"errors"

	"github.com/gel/gel/client/internal/pool"
	"github.com/gel/gel/internal/codec/message"
)

// The client's own errors, for [errors.Is].
var (
	// ErrNoRows is what [QueryOne] returns for an empty result.
	ErrNoRows = errors.New("gel: the query gave no rows")
	// ErrUnknownOutcome means that a write or a commit was sent, and that no answer
	// says whether it happened. It may still commit later, so repeat it only if a unique
	// key would refuse a second copy.
	ErrUnknownOutcome = errors.New("the work may or may not have been committed")
	// ErrCommitted means that a write was committed, though its rows could not be read.
	ErrCommitted = errors.New("the work was committed")
	// ErrClosed means that [DB.Close] was called.
	ErrClosed = errClosed() // "gel: the DB is closed"
)

// errClosed keeps the name of an internal package out of the documentation of [ErrClosed].
func errClosed() error { return pool.ErrClosed }

func class(code uint32) error { return &message.Class{Code: code} }

// The classes of the server's errors, for [errors.Is]. The classes form a tree, in which
// each byte of a code is one level: 0x05020001 is in 0x05020000, which is in 0x05000000,
// and an error with that code matches all three. The client's own errors use a few of
// these classes too, for example when a server breaks the protocol.
var (
	ErrInternalServer     = class(0x01000000)
	ErrUnsupportedFeature = class(0x02000000)

	ErrProtocol                   = class(0x03000000)
	ErrBinaryProtocol             = class(0x03010000)
	ErrUnsupportedProtocolVersion = class(0x03010001)
	ErrUnexpectedMessage          = class(0x03010003)
	ErrInputData                  = class(0x03020000)
	ErrParameterTypeMismatch      = class(0x03020100)
	ErrStateMismatch              = class(0x03020200)
	ErrResultCardinalityMismatch  = class(0x03030000)
	ErrCapability                 = class(0x03040000)
	ErrUnsupportedCapability      = class(0x03040100)
	ErrDisabledCapability         = class(0x03040200)
	ErrUnsafeIsolationLevel       = class(0x03040300)

	ErrQuery                  = class(0x04000000)
	ErrInvalidSyntax          = class(0x04010000)
	ErrEdgeQLSyntax           = class(0x04010100)
	ErrInvalidType            = class(0x04020000)
	ErrInvalidReference       = class(0x04030000)
	ErrUnknownModule          = class(0x04030001)
	ErrUnknownLink            = class(0x04030002)
	ErrUnknownProperty        = class(0x04030003)
	ErrUnknownUser            = class(0x04030004)
	ErrUnknownDatabase        = class(0x04030005)
	ErrUnknownParameter       = class(0x04030006)
	ErrSchema                 = class(0x04040000)
	ErrSchemaDefinition       = class(0x04050000)
	ErrInvalidDefinition      = class(0x04050100)
	ErrDuplicateDefinition    = class(0x04050200)
	ErrSessionTimeout         = class(0x04060000)
	ErrIdleSessionTimeout     = class(0x04060100)
	ErrQueryTimeout           = class(0x04060200)
	ErrTransactionTimeout     = class(0x04060A00)
	ErrIdleTransactionTimeout = class(0x04060A01)

	ErrExecution                = class(0x05000000)
	ErrInvalidValue             = class(0x05010000)
	ErrDivisionByZero           = class(0x05010001)
	ErrNumericOutOfRange        = class(0x05010002)
	ErrAccessPolicy             = class(0x05010003)
	ErrQueryAssertion           = class(0x05010004)
	ErrIntegrity                = class(0x05020000)
	ErrConstraintViolation      = class(0x05020001)
	ErrCardinalityViolation     = class(0x05020002)
	ErrMissingRequired          = class(0x05020003)
	ErrTransaction              = class(0x05030000)
	ErrTransactionConflict      = class(0x05030100)
	ErrTransactionSerialization = class(0x05030101)
	ErrTransactionDeadlock      = class(0x05030102)

	ErrConfiguration  = class(0x06000000)
	ErrAccess         = class(0x07000000)
	ErrAuthentication = class(0x07010000)

	ErrAvailability       = class(0x08000000)
	ErrBackendUnavailable = class(0x08000001)
	ErrServerOffline      = class(0x08000002)
	ErrUnknownTenant      = class(0x08000003)
	ErrServerBlocked      = class(0x08000004)

	ErrBackend                   = class(0x09000000)
	ErrUnsupportedBackendFeature = class(0x09000100)
)

// The classes of error for a connection that cannot be made or was lost. All of them
// match ErrClientConnection, and ErrClientConnectionFailedTemporarily also matches
// ErrClientConnectionFailed.
var (
	ErrClientConnection                  = class(0xFF010000)
	ErrClientConnectionFailed            = class(0xFF010100)
	ErrClientConnectionFailedTemporarily = class(0xFF010101)
	ErrClientConnectionTimeout           = class(0xFF010200)
	ErrClientConnectionClosed            = class(0xFF010300)
)
