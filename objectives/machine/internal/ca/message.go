package ca

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/vernier/vernier/objectives"
)

// minorVersion is that of protocol 4.13, which EPICS has spoken since 3.14.12.
const minorVersion = 13

// Commands, by the specification's names without CA_PROTO_.
const (
	cmdVersion       = 0
	cmdEventAdd      = 1
	cmdWrite         = 4
	cmdSearch        = 6
	cmdError         = 11
	cmdClearChannel  = 12
	cmdReadNotify    = 15
	cmdCreateChan    = 18
	cmdWriteNotify   = 19
	cmdClientName    = 20
	cmdHostName      = 21
	cmdAccessRights  = 22
	cmdEcho          = 23
	cmdCreateChFail  = 26
	cmdServerDisconn = 27
)

const (
	headerSize = 16
	// extended in place of a payload's size says that the size and the count follow the header.
	extended = 0xffff
	// maxLongString is well above the longest link, and within what every server sends by default.
	maxLongString = 4096
	// MaxElements is the longest array that is read whole.
	MaxElements = objectives.MaxElements
	// maxPayload is more than the client asks for.
	maxPayload = 1<<10 + 8*MaxElements
)

// message is a header with its payload. What the parameters mean depends on the command.
type message struct {
	command, dataType     uint16
	count, param1, param2 uint32
	payload               []byte
}

var wire = binary.BigEndian

// appendTo pads the payload to a multiple of eight bytes.
func (m message) appendTo(b []byte) []byte {
	padding := -len(m.payload) & 7
	for _, field := range []uint16{m.command, uint16(len(m.payload) + padding), m.dataType, uint16(m.count)} {
		b = wire.AppendUint16(b, field)
	}
	b = wire.AppendUint32(wire.AppendUint32(b, m.param1), m.param2)
	return append(append(b, m.payload...), make([]byte, padding)...)
}

func decodeHeader(b []byte) (m message, size uint32) {
	return message{
		command: wire.Uint16(b), dataType: wire.Uint16(b[4:]), count: uint32(wire.Uint16(b[6:])),
		param1: wire.Uint32(b[8:]), param2: wire.Uint32(b[12:]),
	}, uint32(wire.Uint16(b[2:]))
}

func readMessage(r io.Reader) (message, error) {
	var header [headerSize]byte
	if _, err := io.ReadFull(r, header[:]); err != nil {
		return message{}, err
	}
	m, size := decodeHeader(header[:])
	if size == extended {
		if _, err := io.ReadFull(r, header[:8]); err != nil {
			return message{}, err
		}
		size, m.count = wire.Uint32(header[:]), wire.Uint32(header[4:])
	}
	if size > maxPayload {
		return message{}, fmt.Errorf("the server sent a message of %d bytes", size)
	}
	m.payload = make([]byte, size)
	_, err := io.ReadFull(r, m.payload)
	return m, err
}

func terminated(text string) []byte { return append([]byte(text), 0) }

// text reads a C string. IOCs declare no encoding: what is not UTF-8 is taken as Latin-1, as in "µA".
func text(b []byte) string {
	b, _, _ = bytes.Cut(b, []byte{0})
	if utf8.Valid(b) {
		return string(b)
	}
	runes := make([]rune, len(b))
	for i, c := range b {
		runes[i] = rune(c)
	}
	return string(runes)
}

// Status codes (ECA_), each a number shifted left by three bits and a severity.
const (
	statusNormal        = 1
	statusBadType       = 14<<3 | 2
	statusGetFail       = 19 << 3
	statusPutFail       = 20 << 3
	statusNoReadAccess  = 46 << 3
	statusNoWriteAccess = 47 << 3
	statusNoConvert     = 50 << 3
)

// statusError is nil for success.
func statusError(status uint32) error {
	switch status {
	case statusNormal:
		return nil
	case statusGetFail:
		return errors.New("the IOC failed to read it")
	case statusPutFail:
		return errors.New("the IOC refused the value")
	case statusNoReadAccess:
		return errors.New("the IOC grants no read access")
	case statusNoWriteAccess:
		return errors.New("the IOC grants no write access")
	case statusBadType, statusNoConvert:
		return errors.New("the IOC cannot convert the value")
	}
	return fmt.Errorf("the IOC answered with Channel Access status %d", status)
}
