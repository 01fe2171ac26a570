package ca

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/user"
	"strings"
	"time"
)

// answerPatience is how long a server has to accept a connection, or to answer an echo.
const answerPatience = 5 * time.Second

// circuit is the connection to one server. But for run and write, its methods need the client's mutex.
type circuit struct {
	client  *Client
	address netip.AddrPort
	// version is the server's minor version of the protocol, once it has told it.
	version uint32
	// outbox holds what write has yet to send, so that nobody waits for a server with the mutex held.
	outbox []byte
	queued chan struct{}
	// pending holds, by request, who awaits its answer.
	pending map[uint32]request
}

type request struct {
	channel *Channel
	// answer is called once, with the mutex held.
	answer func(m message, err error)
}

// circuitTo opens a circuit if there is none. It takes messages at once.
func (c *Client) circuitTo(address netip.AddrPort) *circuit {
	if open := c.circuits[address]; open != nil {
		return open
	}
	t := newCircuit(c, address)
	c.circuits[address] = t
	c.running.Go(t.run)
	return t
}

func newCircuit(c *Client, address netip.AddrPort) *circuit {
	t := &circuit{client: c, address: address, queued: make(chan struct{}, 1), pending: map[uint32]request{}}
	// An IOC's access rules go by these two names.
	host, _ := os.Hostname()
	t.send(message{command: cmdVersion, count: minorVersion})
	t.send(message{command: cmdClientName, payload: terminated(userName())})
	t.send(message{command: cmdHostName, payload: terminated(host)})
	return t
}

func userName() string {
	current, err := user.Current()
	if err != nil {
		return os.Getenv("USER")
	}
	return current.Username[strings.LastIndex(current.Username, `\`)+1:] // Windows puts the domain first.
}

func (t *circuit) send(m message) {
	t.outbox = m.appendTo(t.outbox)
	signal(t.queued)
}

// ask sends a request about a channel that the server has created.
func (t *circuit) ask(ch *Channel, m message, answer func(message, error)) {
	m.param1, m.param2 = ch.serverID, t.client.nextID()
	t.pending[m.param2] = request{ch, answer}
	t.send(m)
}

// run lasts as long as the connection, and then sends its channels back to the search.
func (t *circuit) run() {
	c := t.client
	defer t.drop()
	conn, err := (&net.Dialer{Timeout: answerPatience}).DialContext(c.life, "tcp4", t.address.String())
	if err != nil {
		return
	}
	ctx, cancel := context.WithCancel(c.life)
	defer cancel()
	context.AfterFunc(ctx, func() { conn.Close() })
	silence := time.AfterFunc(c.config.Silence, func() {
		c.mutex.Lock()
		defer c.mutex.Unlock()
		t.send(message{command: cmdEcho})
	})
	defer silence.Stop()
	c.running.Go(func() { t.write(ctx, conn) })
	for reader := bufio.NewReader(conn); ; {
		silence.Reset(c.config.Silence)
		_ = conn.SetReadDeadline(time.Now().Add(c.config.Silence + min(c.config.Silence, answerPatience)))
		m, err := readMessage(reader)
		if err != nil {
			return
		}
		c.mutex.Lock()
		t.receive(m)
		c.mutex.Unlock()
	}
}

func (t *circuit) write(ctx context.Context, conn net.Conn) {
	defer conn.Close()
	for {
		select {
		case <-ctx.Done():
			return
		case <-t.queued:
		}
		t.client.mutex.Lock()
		batch := t.outbox
		t.outbox = nil
		t.client.mutex.Unlock()
		if _, err := conn.Write(batch); err != nil {
			return
		}
	}
}

func (t *circuit) drop() {
	c := t.client
	c.mutex.Lock()
	defer c.mutex.Unlock()
	delete(c.circuits, t.address)
	for _, ch := range c.channels {
		if ch.circuit == t {
			ch.disconnect()
		}
	}
}

// receive ignores what concerns no channel or request of this circuit.
func (t *circuit) receive(m message) {
	switch m.command {
	case cmdVersion:
		t.version = m.count
	case cmdSearch:
		t.client.found(m, t.address)
	case cmdReadNotify, cmdWriteNotify:
		t.answer(m.param2, m, nil)
	case cmdError:
		t.exception(m)
	case cmdEventAdd:
		if ch := t.channel(m.param2); ch != nil && ch.monitor != nil {
			value, err := decodeValue(m, ch.readsWholeArray())
			ch.monitor(ch.info, value, err)
		}
	case cmdAccessRights:
		if ch := t.channel(m.param1); ch != nil {
			ch.info.Readable, ch.info.Writable = m.param2&1 != 0, m.param2&2 != 0
		}
	case cmdCreateChan:
		if ch := t.channel(m.param1); ch != nil && !ch.created {
			ch.create(m)
		}
	case cmdCreateChFail, cmdServerDisconn:
		if ch := t.channel(m.param1); ch != nil {
			ch.disconnect()
		}
	}
}

func (t *circuit) channel(id uint32) *Channel {
	if ch := t.client.channels[id]; ch != nil && ch.circuit == t {
		return ch
	}
	return nil
}

func (t *circuit) answer(id uint32, m message, err error) {
	if r, ok := t.pending[id]; ok {
		delete(t.pending, id)
		r.answer(m, err)
	}
}

// exception fails the request whose header the message quotes.
func (t *circuit) exception(m message) {
	err := statusError(m.param2)
	if len(m.payload) < headerSize || err == nil {
		return
	}
	quoted, _ := decodeHeader(m.payload)
	switch ch := t.channel(quoted.param2); {
	case quoted.command == cmdReadNotify, quoted.command == cmdWriteNotify:
		t.answer(quoted.param2, m, fmt.Errorf("%w: %s", err, text(m.payload[headerSize:])))
	case quoted.command == cmdEventAdd && ch != nil && ch.monitor != nil:
		ch.monitor(ch.info, Value{}, err)
	}
}
