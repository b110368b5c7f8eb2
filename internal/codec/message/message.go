// Package message frames, parses and writes the messages of Gel's protocol. It is
// the one place that knows their layouts: gel.Decoder, the client and gelwire all
// go through it.
//
// The slices in a parsed message point into its body, unless the function says
// otherwise. Pass a parser's error to [wire.Finish] or [wire.FinishAt], with the body, to
// get an error for the user.
package message

// The types of message that a server sends.
const (
	Description      = 'T' // CommandDataDescription
	Data             = 'D'
	Complete         = 'C' // CommandComplete
	Error            = 'E' // ErrorResponse
	Ready            = 'Z' // ReadyForCommand
	Log              = 'L' // LogMessage
	StateDescription = 's' // StateDataDescription
	Parameter        = 'S' // ParameterStatus
	Version          = 'v' // ServerHandshake
	Authentication   = 'R'
	KeyData          = 'K' // ServerKeyData
)

// The types of message that a client sends.
const (
	Handshake    = 'V' // ClientHandshake
	SASLInitial  = 'p' // SASLInitialResponse
	SASLResponse = 'r'
	Parse        = 'P'
	Execute      = 'O'
	Sync         = 'S'
	Flush        = 'H'
	Terminate    = 'X'
)

// HeaderSize is the size of a message's header: one byte for its type, and four for its
// length. The length counts those four bytes and the body, but not the type.
const HeaderSize = 5

// A TxStatus is the state of a connection's transaction, as Ready reports it.
type TxStatus uint8

// The states of a transaction.
const (
	Idle     TxStatus = 'I'
	InTx     TxStatus = 'T'
	TxFailed TxStatus = 'E'
)

// Capabilities are what a query needs, or is allowed. A query that needs none only reads.
type Capabilities uint64

// The capabilities that a client tells apart.
const (
	ChangesData         Capabilities = 1 << 0
	ChangesSession      Capabilities = 1 << 1
	ControlsTransaction Capabilities = 1 << 2
	ChangesSchema       Capabilities = 1 << 3
)
