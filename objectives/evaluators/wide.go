package evaluators

import (
	"bufio"
	"bytes"
	"unicode/utf16"
)

// atWideLine reports whether the next line is in UTF-16, as PowerShell writes it. It goes by a
// byte-order mark, or by the zero bytes of the first two characters.
func atWideLine(reader *bufio.Reader) bool {
	head, _ := reader.Peek(2)
	if bytes.Equal(head, []byte{0xff, 0xfe}) {
		return true
	}
	if len(head) < 2 || head[1] != 0 {
		return false
	}
	head, _ = reader.Peek(4)
	return len(head) < 4 || head[3] == 0
}

// wideLine reads a line of UTF-16, and keeps limit+1 of its characters.
func wideLine(reader *bufio.Reader, limit int) string {
	var units []uint16
	for {
		low, _ := reader.ReadByte()
		high, err := reader.ReadByte()
		unit := uint16(high)<<8 | uint16(low)
		if err != nil || unit == '\n' || unit == '\r' {
			return string(utf16.Decode(units))
		}
		if len(units) <= limit {
			units = append(units, unit)
		}
	}
}
