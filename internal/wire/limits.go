package wire

import "fmt"

// Limits has the fields of gel.Limits, which documents them. It is an alias of an
// unnamed struct, so a gel.Limits can be assigned to it with no conversion.
type Limits = struct {
	MaxDepth     int
	MaxMessage   int
	MaxExpansion int
}

const (
	defaultDepth     = 256
	defaultMessage   = 1 << 30
	defaultExpansion = 256

	// depthCeiling keeps recursion within a goroutine's stack, whatever MaxDepth is.
	depthCeiling = 1 << 16
)

func orDefault(limit, fallback int) int {
	if limit <= 0 {
		return fallback
	}
	return limit
}

// MaxDepth returns the MaxDepth in force. Only containers count as levels.
func MaxDepth(l Limits) int { return min(orDefault(l.MaxDepth, defaultDepth), depthCeiling) }

// MaxMessage returns the MaxMessage in force.
func MaxMessage(l Limits) int { return orDefault(l.MaxMessage, defaultMessage) }

// TooDeep returns the error for nesting past MaxDepth.
func TooDeep() error {
	return limitError("MaxDepth", "nested too deeply, or a value holds itself")
}

// TooLong returns the error for a message of size bytes, past MaxMessage.
func TooLong(size uint64) error {
	return limitError("MaxMessage", fmt.Sprintf("a message of %d bytes is too long", size))
}

// limitError returns an ErrLimit that names the field of Limits to raise.
func limitError(field, what string) error {
	return &classed{ErrLimit, fmt.Errorf("%s; to allow more, raise Limits.%s", what, field)}
}

// OverFixedLimit formats an error for a limit that no field of [Limits] raises.
func OverFixedLimit(format string, args ...any) error {
	return &classed{ErrLimit, fmt.Errorf(format, args...)}
}
