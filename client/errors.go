package client

import (
	"errors"

	"github.com/gel/gel/client/internal/pool"
	"github.com/gel/gel/internal/fault"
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

// class gives the variables below the type error, so that no internal type is in the API.
func class(c *fault.Class) error { return c }

// The classes of the server's errors, for [errors.Is]. The classes form a tree, in which
// each byte of a code is one level: ErrConstraintViolation (0x05020001) is in ErrIntegrity
// (0x05020000), which is in ErrExecution (0x05000000), and an error with that code matches
// all three. The client's own errors use a few of these classes too, for example when a
// server breaks the protocol.
var (
	ErrInternalServer     = class(fault.InternalServer)
	ErrUnsupportedFeature = class(fault.UnsupportedFeature)

	ErrProtocol                   = class(fault.Protocol)
	ErrBinaryProtocol             = class(fault.BinaryProtocol)
	ErrUnsupportedProtocolVersion = class(fault.UnsupportedProtocolVersion)
	ErrUnexpectedMessage          = class(fault.UnexpectedMessage)
	ErrInputData                  = class(fault.InputData)
	ErrParameterTypeMismatch      = class(fault.ParameterTypeMismatch)
	ErrStateMismatch              = class(fault.StateMismatch)
	ErrResultCardinalityMismatch  = class(fault.ResultCardinalityMismatch)
	ErrCapability                 = class(fault.Capability)
	ErrUnsupportedCapability      = class(fault.UnsupportedCapability)
	ErrDisabledCapability         = class(fault.DisabledCapability)
	ErrUnsafeIsolationLevel       = class(fault.UnsafeIsolationLevel)

	ErrQuery                  = class(fault.Query)
	ErrInvalidSyntax          = class(fault.InvalidSyntax)
	ErrEdgeQLSyntax           = class(fault.EdgeQLSyntax)
	ErrInvalidType            = class(fault.InvalidType)
	ErrInvalidReference       = class(fault.InvalidReference)
	ErrUnknownModule          = class(fault.UnknownModule)
	ErrUnknownLink            = class(fault.UnknownLink)
	ErrUnknownProperty        = class(fault.UnknownProperty)
	ErrUnknownUser            = class(fault.UnknownUser)
	ErrUnknownDatabase        = class(fault.UnknownDatabase)
	ErrUnknownParameter       = class(fault.UnknownParameter)
	ErrSchema                 = class(fault.Schema)
	ErrSchemaDefinition       = class(fault.SchemaDefinition)
	ErrInvalidDefinition      = class(fault.InvalidDefinition)
	ErrDuplicateDefinition    = class(fault.DuplicateDefinition)
	ErrSessionTimeout         = class(fault.SessionTimeout)
	ErrIdleSessionTimeout     = class(fault.IdleSessionTimeout)
	ErrQueryTimeout           = class(fault.QueryTimeout)
	ErrTransactionTimeout     = class(fault.TransactionTimeout)
	ErrIdleTransactionTimeout = class(fault.IdleTransactionTimeout)

	ErrExecution                = class(fault.Execution)
	ErrInvalidValue             = class(fault.InvalidValue)
	ErrDivisionByZero           = class(fault.DivisionByZero)
	ErrNumericOutOfRange        = class(fault.NumericOutOfRange)
	ErrAccessPolicy             = class(fault.AccessPolicy)
	ErrQueryAssertion           = class(fault.QueryAssertion)
	ErrIntegrity                = class(fault.Integrity)
	ErrConstraintViolation      = class(fault.ConstraintViolation)
	ErrCardinalityViolation     = class(fault.CardinalityViolation)
	ErrMissingRequired          = class(fault.MissingRequired)
	ErrTransaction              = class(fault.Transaction)
	ErrTransactionConflict      = class(fault.TransactionConflict)
	ErrTransactionSerialization = class(fault.TransactionSerialization)
	ErrTransactionDeadlock      = class(fault.TransactionDeadlock)

	ErrConfiguration  = class(fault.Configuration)
	ErrAccess         = class(fault.Access)
	ErrAuthentication = class(fault.Authentication)

	ErrAvailability       = class(fault.Availability)
	ErrBackendUnavailable = class(fault.BackendUnavailable)
	ErrServerOffline      = class(fault.ServerOffline)
	ErrUnknownTenant      = class(fault.UnknownTenant)
	ErrServerBlocked      = class(fault.ServerBlocked)

	ErrBackend                   = class(fault.Backend)
	ErrUnsupportedBackendFeature = class(fault.UnsupportedBackendFeature)
)

// The classes of error for a connection that cannot be made or was lost. All of them
// match ErrClientConnection, and ErrClientConnectionFailedTemporarily also matches
// ErrClientConnectionFailed.
var (
	ErrClientConnection                  = class(fault.ClientConnection)
	ErrClientConnectionFailed            = class(fault.ClientConnectionFailed)
	ErrClientConnectionFailedTemporarily = class(fault.ClientConnectionFailedTemporarily)
	ErrClientConnectionTimeout           = class(fault.ClientConnectionTimeout)
	ErrClientConnectionClosed            = class(fault.ClientConnectionClosed)
)
