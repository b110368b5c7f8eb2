package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/gel/gel/formats/tdx"
	"github.com/gel/gel/internal/codec/message"
	"github.com/gel/gel/internal/dumpfile"
)

// diagnose looks for a likelier cause of err: that the input, which starts with head, is
// not what the command line says that it is. If it finds none, it returns err.
func (inv *invocation) diagnose(err error, head []byte) error {
	if err == nil {
		return nil
	}
	if err := checkWrongInputs(head); err != nil {
		return err
	}
	wantsReplies := inv.format == formatGel && inv.descriptor == ""
	switch {
	case inv.format != formatTDX && startsWithTDX(head):
		return errors.New("the input is a TDX set; read it with decode or describe, and --format tdx")
	case !wantsReplies && isWholeReply(head), inv.format == formatTDX && startsWithReply(head):
		return errors.New("the input is a server's reply; " + inv.adviceForReply())
	case wantsReplies && startsWithRequest(head):
		return errors.New("the input starts with a client's messages; give only what the server sent")
	case wantsReplies && len(head) > 0 && !isServerMessage(head[0]):
		return fmt.Errorf("the input starts with the byte 0x%02x, which starts no reply; for a bare value or "+
			"descriptor pass --descriptor FILE, and for another format --format", head[0])
	case !wantsReplies && startsWithReply(head) && head[0] == message.Description:
		return fmt.Errorf("%w; the input starts as a server's reply does, and if it is one, %s", err, inv.adviceForReply())
	}
	return err
}

// adviceForReply names the flag that stops the input from being read as a reply.
func (inv *invocation) adviceForReply() string {
	if inv.format != formatGel {
		return "leave out --format"
	}
	return "leave out --descriptor, which is for one bare value"
}

const (
	wiresharkAdvice = "in Wireshark, follow the TLS stream and save the server's side as raw bytes"
	// ipHeader is the start of an IPv4 or IPv6 header that says that TCP follows.
	ipHeader = `(?:45.{16}06|6.{11}06)`
)

// wrongInputs are what people give in place of a reply. Each pattern is for the first
// bytes in hex.
var wrongInputs = []struct {
	start *regexp.Regexp
	cause string
}{
	{
		start: regexp.MustCompile(fmt.Sprintf("^%x", dumpfile.Signature)),
		cause: dumpAdvice,
	},
	{
		start: regexp.MustCompile(`^(?:a1b2c3d4|d4c3b2a1|a1b23c4d|4d3cb2a1|0a0d0d0a)`),
		cause: "the input is a packet capture (pcap or pcapng); " + wiresharkAdvice,
	},
	{
		// After Ethernet, Linux's two cooked headers, or BSD's loopback header.
		start: regexp.MustCompile(`^(?:(?:.{24}|.{28})(?:0800|86dd)|(?:0800|86dd).{36}|(?:02|1e)000000)` + ipHeader),
		cause: "the input is a whole packet from a capture, with its network headers; " + wiresharkAdvice,
	},
	{
		start: regexp.MustCompile(`^1[4-7]030[0-4]`),
		cause: "the input is TLS, so the reply in it is encrypted; save the reply in the client, after decryption",
	},
	{
		start: regexp.MustCompile(`^(?:504b0304|28b52ffd|fd377a585a00|425a683.314159)`),
		cause: "the input is compressed with zip, zstd, xz or bzip2; unpack it first",
	},
	{
		start: regexp.MustCompile(`^1b5b3.(?:3.|3b)*6d`),
		cause: "the input has a terminal's color codes; print it again without them",
	},
	{
		start: regexp.MustCompile(`^(?:fffe0000..000000|0000feff000000)`),
		cause: "the input is text in UTF-32; save it as UTF-8",
	},
}

// checkWrongInputs returns an error if an input that starts with head is one of wrongInputs.
func checkWrongInputs(head []byte) error {
	const headSize = 32
	digits := fmt.Sprintf("%x", head[:min(len(head), headSize)])
	for _, wrong := range wrongInputs {
		if wrong.start.MatchString(digits) {
			return errors.New(wrong.cause)
		}
	}
	return nil
}

// startsWithTDX reports whether head, as far as it goes, is a TDX set.
func startsWithTDX(head []byte) bool {
	// The schemas may go on past head. Then this many bytes without a fault are enough.
	const minSize = 24
	_, err := tdx.NewDecoder(bytes.NewReader(head)).Schemas()
	return err == nil || len(head) >= minSize && errors.Is(err, io.ErrUnexpectedEOF)
}

func isServerMessage(kind byte) bool { return messageNames[kind] != "" }

// startsWithReply reports whether head starts with the header of a server's message.
func startsWithReply(head []byte) bool {
	return startsWithHeader(head) && isServerMessage(head[0]) && !startsWithRequest(head)
}

// startsWithRequest reports whether head starts with the header of a client's message.
func startsWithRequest(head []byte) bool {
	clientKinds := []byte{
		message.Handshake, message.SASLInitial, message.SASLResponse,
		message.Parse, message.Execute, message.Flush, message.Terminate,
	}
	// A server's Parameter has the same type as Sync, but is never empty.
	isSync := bytes.HasPrefix(head, message.Append(nil, message.Sync, nil))
	return isSync || startsWithHeader(head) && slices.Contains(clientKinds, head[0])
}

// startsWithHeader reports whether head starts with a message's type and a valid length.
func startsWithHeader(head []byte) bool {
	if len(head) < message.HeaderSize {
		return false
	}
	_, _, err := newMessageReader(bytes.NewReader(head[:message.HeaderSize])).Next(maxMessage)
	return err == nil || errors.Is(err, io.ErrUnexpectedEOF)
}

// isWholeReply reports whether data is a server's messages, and ends where a reply does.
func isWholeReply(data []byte) bool {
	ignore := func(rawMessage) error { return nil }
	return startsWithReply(data) && eachMessage(bytes.NewReader(data), ignore) == nil
}
