package ca

import (
	"bytes"
	"net/netip"
	"testing"
)

// FuzzServer plays arbitrary bytes as a server's side of a circuit, and opens no socket. No message
// may panic or block the client, and each request gets exactly one answer.
func FuzzServer(f *testing.F) {
	const channelID, controlID, readID = 1, 2, 3
	for _, native := range [][3]uint16{{uint16(Double), ctrlDouble, timeDouble}, {uint16(Enum), ctrlEnum, timeDouble}, {uint16(String), 0, timeString}} {
		var stream []byte
		for _, m := range []message{
			{command: cmdAccessRights, param1: channelID, param2: 3},
			{command: cmdCreateChan, dataType: native[0], count: 1, param1: channelID, param2: 9},
			{command: cmdReadNotify, dataType: native[1], count: 1, param1: statusNormal, param2: controlID, payload: make([]byte, 424)},
			{command: cmdEventAdd, dataType: native[2], count: 1, param1: statusNormal, param2: channelID, payload: make([]byte, 24)},
			{command: cmdError, param2: statusGetFail, payload: message{command: cmdReadNotify, param2: readID, payload: terminated("why")}.appendTo(nil)},
			{command: cmdServerDisconn, param1: channelID},
		} {
			stream = m.appendTo(stream)
		}
		f.Add(stream)
	}
	f.Add([]byte("\x00\x01\xff\xff\x00\x14\x00\x00\x00\x00\x00\x01\x00\x00\x00\x01\xff\xff\xff\xff\x00\x00\x00\x01"))
	f.Fuzz(func(t *testing.T, stream []byte) {
		c := newClient(Config{})
		circuit := &circuit{client: c, pending: map[uint32]request{}}
		ch, _ := c.Open("name")
		ch.Monitor(func(Info, Value, error) {})
		asked, answered := 0, 0
		for r := bytes.NewReader(stream); ; {
			m, err := readMessage(r)
			if err != nil {
				break
			}
			ch.circuit = circuit // as if found again, so that no search answer makes the client dial
			circuit.receive(m)
			serverOf(m, netip.AddrPortFrom(loopback, 1))
			if v, err := decodeValue(m, true); err == nil && len([]rune(v.Text)) > stringSize {
				t.Errorf("a string of %d bytes", len(v.Text))
			}
			if control, err := decodeControl(m); err == nil && len(control.States) > maxStates {
				t.Errorf("%d states", len(control.States))
			}
			if ch.info.Connected {
				asked++
				circuit.ask(ch, message{command: cmdReadNotify}, func(message, error) { answered++ })
			}
		}
		circuit.drop()
		if asked != answered || ch.info.Connected || len(circuit.pending) > 0 {
			t.Errorf("%d requests got %d answers, and %d are left; the channel is %+v", asked, answered, len(circuit.pending), ch.info)
		}
	})
}
