package client

import (
	"errors"

	"github.com/gel/gel/client/internal/pool"
	"github.com/gel/gel/internal/message"
)

// The client's own errors, for [errors.Is].
var (
	// ErrNoRows is what [QueryOne] returns for an empty result.
	ErrNoRows = errors.New("gel: the query gave no rows")
	// ErrUnknownOutcome means that a write or a commit was sent, and that no answer
	// says whether it happened. Look at the data before you repeat it.
	ErrUnknownOutcome = errors.New("the work may or may not have been committed")
	// ErrCommitted means that a write was committed, though its rows could not be read.
	ErrCommitted = errors.New("the work was committed")
	// ErrClosed means that [DB.Close] was called.
	ErrClosed = errClosed() // "gel: the DB is closed"
)

// errClosed keeps the name of an internal package out of the documentation of [ErrClosed].
func errClosed() error { return pool.ErrClosed }

func class(code uint32, name string) error { return &message.Class{Code: code, Name: name} }

// The classes of the server's errors, for [errors.Is]. The classes form a tree, in which
// each byte of a code is one level: 0x05020001 is in 0x05020000, which is in 0x05000000,
// and an error with that code matches all three. The client's own errors use a few of
// these classes too, for example when a server breaks the protocol.
var (
	ErrInternalServer     = class(0x01000000, "InternalServer")
	ErrUnsupportedFeature = class(0x02000000, "UnsupportedFeature")

	ErrProtocol                   = class(0x03000000, "Protocol")
	ErrBinaryProtocol             = class(0x03010000, "BinaryProtocol")
	ErrUnsupportedProtocolVersion = class(0x03010001, "UnsupportedProtocolVersion")
	ErrUnexpectedMessage          = class(0x03010003, "UnexpectedMessage")
	ErrInputData                  = class(0x03020000, "InputData")
	ErrParameterTypeMismatch      = class(0x03020100, "ParameterTypeMismatch")
	ErrStateMismatch              = class(0x03020200, "StateMismatch")
	ErrResultCardinalityMismatch  = class(0x03030000, "ResultCardinalityMismatch")
	ErrCapability                 = class(0x03040000, "Capability")
	ErrUnsupportedCapability      = class(0x03040100, "UnsupportedCapability")
	ErrDisabledCapability         = class(0x03040200, "DisabledCapability")
	ErrUnsafeIsolationLevel       = class(0x03040300, "UnsafeIsolationLevel")

	ErrQuery                  = class(0x04000000, "Query")
	ErrInvalidSyntax          = class(0x04010000, "InvalidSyntax")
	ErrEdgeQLSyntax           = class(0x04010100, "EdgeQLSyntax")
	ErrInvalidType            = class(0x04020000, "InvalidType")
	ErrInvalidReference       = class(0x04030000, "InvalidReference")
	ErrUnknownModule          = class(0x04030001, "UnknownModule")
	ErrUnknownLink            = class(0x04030002, "UnknownLink")
	ErrUnknownProperty        = class(0x04030003, "UnknownProperty")
	ErrUnknownUser            = class(0x04030004, "UnknownUser")
	ErrUnknownDatabase        = class(0x04030005, "UnknownDatabase")
	ErrUnknownParameter       = class(0x04030006, "UnknownParameter")
	ErrSchema                 = class(0x04040000, "Schema")
	ErrSchemaDefinition       = class(0x04050000, "SchemaDefinition")
	ErrInvalidDefinition      = class(0x04050100, "InvalidDefinition")
	ErrDuplicateDefinition    = class(0x04050200, "DuplicateDefinition")
	ErrSessionTimeout         = class(0x04060000, "SessionTimeout")
	ErrIdleSessionTimeout     = class(0x04060100, "IdleSessionTimeout")
	ErrQueryTimeout           = class(0x04060200, "QueryTimeout")
	ErrTransactionTimeout     = class(0x04060A00, "TransactionTimeout")
	ErrIdleTransactionTimeout = class(0x04060A01, "IdleTransactionTimeout")

	ErrExecution                = class(0x05000000, "Execution")
	ErrInvalidValue             = class(0x05010000, "InvalidValue")
	ErrDivisionByZero           = class(0x05010001, "DivisionByZero")
	ErrNumericOutOfRange        = class(0x05010002, "NumericOutOfRange")
	ErrAccessPolicy             = class(0x05010003, "AccessPolicy")
	ErrQueryAssertion           = class(0x05010004, "QueryAssertion")
	ErrIntegrity                = class(0x05020000, "Integrity")
	ErrConstraintViolation      = class(0x05020001, "ConstraintViolation")
	ErrCardinalityViolation     = class(0x05020002, "CardinalityViolation")
	ErrMissingRequired          = class(0x05020003, "MissingRequired")
	ErrTransaction              = class(0x05030000, "Transaction")
	ErrTransactionConflict      = class(0x05030100, "TransactionConflict")
	ErrTransactionSerialization = class(0x05030101, "TransactionSerialization")
	ErrTransactionDeadlock      = class(0x05030102, "TransactionDeadlock")

	ErrConfiguration  = class(0x06000000, "Configuration")
	ErrAccess         = class(0x07000000, "Access")
	ErrAuthentication = class(0x07010000, "Authentication")

	ErrAvailability       = class(0x08000000, "Availability")
	ErrBackendUnavailable = class(0x08000001, "BackendUnavailable")
	ErrServerOffline      = class(0x08000002, "ServerOffline")
	ErrUnknownTenant      = class(0x08000003, "UnknownTenant")
	ErrServerBlocked      = class(0x08000004, "ServerBlocked")

	ErrBackend                   = class(0x09000000, "Backend")
	ErrUnsupportedBackendFeature = class(0x09000100, "UnsupportedBackendFeature")
)

// The classes of error for a connection that cannot be made or was lost. All of them
// match ErrClientConnection, and ErrClientConnectionFailedTemporarily also matches
// ErrClientConnectionFailed.
var (
	ErrClientConnection                  = class(0xFF010000, "ClientConnection")
	ErrClientConnectionFailed            = class(0xFF010100, "ClientConnectionFailed")
	ErrClientConnectionFailedTemporarily = class(0xFF010101, "ClientConnectionFailedTemporarily")
	ErrClientConnectionTimeout           = class(0xFF010200, "ClientConnectionTimeout")
	ErrClientConnectionClosed            = class(0xFF010300, "ClientConnectionClosed")
)
