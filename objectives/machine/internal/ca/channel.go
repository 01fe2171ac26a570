package ca

import (
	"context"
	"net/netip"
)

// Channel is a name, and its connection while it has one.
type Channel struct {
	client *Client
	name   string
	id     uint32

	// circuit is nil while the channel is searched for. Once the server has created it, it has a
	// serverID, and once its Control has come, it is connected and up is closed.
	circuit  *circuit
	created  bool
	serverID uint32
	up       chan struct{}
	info     Info
	monitor  func(Info, Value, error)
	// written is closed when the last write has completed, and is nil before the first.
	written chan struct{}
}

// Info is what is known of a channel. Without Connected, it is of the last connection, if any.
type Info struct {
	Connected bool
	// Server is the first to have answered the search. Duplicate is another that did, if any.
	Server, Duplicate  netip.AddrPort
	Type               Type
	Count              int
	Readable, Writable bool
	Control
}

func (ch *Channel) Name() string { return ch.name }

// Info does not wait.
func (ch *Channel) Info() Info {
	ch.client.mutex.Lock()
	defer ch.client.mutex.Unlock()
	return ch.info
}

// Await reports whether the channel has connected before ctx ended.
func (ch *Channel) Await(ctx context.Context) bool {
	ch.client.mutex.Lock()
	up := ch.up
	ch.client.mutex.Unlock()
	select {
	case <-up:
	case <-ctx.Done():
	}
	return ch.Info().Connected
}

// Read asks the server for the value, which does not process the record.
func (ch *Channel) Read(ctx context.Context) (Value, error) {
	var whole bool
	m, err := ch.read(ctx, func() (uint16, uint32) {
		whole = ch.readsWholeArray()
		return ch.timeType(), ch.valueCount()
	})
	if err != nil {
		return Value{}, err
	}
	return decodeValue(m, whole)
}

// ReadLongString reads an array of characters, as which an IOC serves a field whose name ends in $.
func (ch *Channel) ReadLongString(ctx context.Context) (string, error) {
	m, err := ch.read(ctx, func() (uint16, uint32) { return uint16(Char), uint32(min(ch.info.Count, maxLongString)) })
	if err != nil {
		return "", err
	}
	return text(m.payload), statusError(m.param1)
}

// read calls form with the mutex held, since what to ask for depends on the connection.
func (ch *Channel) read(ctx context.Context, form func() (dataType uint16, count uint32)) (message, error) {
	answers := make(chan answer, 1)
	err := ch.whileConnected(func() {
		question := message{command: cmdReadNotify}
		question.dataType, question.count = form()
		ch.circuit.ask(ch, question, func(m message, err error) { answers <- answer{m, err} })
	})
	if err != nil {
		return message{}, err
	}
	return await(ctx, answers)
}

// Write sets a float64 or a string, and returns once all that this sets off in the IOC has completed.
// It first waits for an earlier write that was given up: an IOC would stall the whole circuit for it.
func (ch *Channel) Write(ctx context.Context, value any) error {
	m, err := encode(value)
	if err != nil {
		return err
	}
	m.command = cmdWriteNotify
	ch.client.mutex.Lock()
	earlier := ch.written
	ch.client.mutex.Unlock()
	if earlier != nil {
		select {
		case <-earlier:
		case <-ctx.Done():
		}
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	answers, written := make(chan answer, 1), make(chan struct{})
	err = ch.whileConnected(func() {
		ch.written = written
		ch.circuit.ask(ch, m, func(m message, err error) {
			answers <- answer{m, err}
			close(written)
		})
	})
	if err != nil {
		return err
	}
	if m, err = await(ctx, answers); err != nil {
		return err
	}
	return statusError(m.param1)
}

// Send sets a value without completion, so that it overtakes a Write that is under way. Only a read
// shows whether it was taken.
func (ch *Channel) Send(value any) error {
	m, err := encode(value)
	if err != nil {
		return err
	}
	return ch.whileConnected(func() {
		m.command, m.param1, m.param2 = cmdWrite, ch.serverID, ch.client.nextID()
		ch.circuit.send(m)
	})
}

// Monitor has update called with the value at each connection, on each change of value or alarm, and
// with ErrDisconnected. A channel takes one monitor, which must be quick and must not call the client.
func (ch *Channel) Monitor(update func(Info, Value, error)) {
	ch.client.mutex.Lock()
	defer ch.client.mutex.Unlock()
	ch.monitor = update
	if ch.info.Connected {
		ch.subscribe()
	}
}

// Close ends the connection or the search.
func (ch *Channel) Close() {
	ch.client.mutex.Lock()
	defer ch.client.mutex.Unlock()
	delete(ch.client.channels, ch.id)
	ch.monitor = nil
	if ch.created {
		ch.circuit.send(message{command: cmdClearChannel, param1: ch.serverID, param2: ch.id})
		ch.disconnect()
	}
}

func (ch *Channel) whileConnected(do func()) error {
	ch.client.mutex.Lock()
	defer ch.client.mutex.Unlock()
	if !ch.info.Connected {
		return ErrDisconnected
	}
	do()
	return nil
}

type answer struct {
	message
	err error
}

func await(ctx context.Context, answers <-chan answer) (message, error) {
	select {
	case a := <-answers:
		return a.message, a.err
	case <-ctx.Done():
		return message{}, context.Cause(ctx)
	}
}

// The methods below need the client's mutex.

func (ch *Channel) timeType() uint16 {
	if ch.info.Type == String {
		return timeString
	}
	return timeDouble
}

func (ch *Channel) readsWholeArray() bool { return ch.info.Count > 1 && ch.valueCount() == 0 }

// valueCount is how many elements to ask for. 0 asks for those that the channel holds now: asked for
// one that it lacks, a server makes up a zero.
func (ch *Channel) valueCount() uint32 {
	if ch.info.Count <= MaxElements && (ch.info.Count <= 1 || ch.info.Type != String) && ch.circuit.version >= minorVersion {
		return 0
	}
	return 1
}

// create takes the server's answer. Control is read at each connection: a restart may have changed it.
func (ch *Channel) create(m message) {
	ch.created, ch.serverID = true, m.param2
	ch.info.Server, ch.info.Type, ch.info.Count = ch.circuit.address, Type(m.dataType), int(m.count)
	question := message{command: cmdReadNotify, dataType: ctrlDouble, count: 1}
	switch ch.info.Type {
	case String:
		ch.connect(Control{})
		return
	case Enum:
		question.dataType = ctrlEnum
	}
	ch.circuit.ask(ch, question, func(m message, err error) {
		var control Control
		if err == nil {
			control, _ = decodeControl(m) // A read will say what is wrong.
		}
		if err != ErrDisconnected {
			ch.connect(control)
		}
	})
}

func (ch *Channel) connect(control Control) {
	ch.info.Connected, ch.info.Control = true, control
	close(ch.up)
	if ch.monitor != nil {
		ch.subscribe()
	}
}

// subscribe gives the subscription the channel's own id.
func (ch *Channel) subscribe() {
	const valueAndAlarm = 1 | 4
	payload := make([]byte, 16)
	wire.PutUint16(payload[12:], valueAndAlarm)
	ch.circuit.send(message{command: cmdEventAdd, dataType: ch.timeType(), count: ch.valueCount(), param1: ch.serverID, param2: ch.id, payload: payload})
}

func (ch *Channel) disconnect() {
	t, wasConnected := ch.circuit, ch.info.Connected
	ch.circuit, ch.created, ch.info.Connected = nil, false, false
	if wasConnected {
		ch.up = make(chan struct{})
		signal(ch.client.hurry)
	}
	if wasConnected && ch.monitor != nil {
		ch.monitor(ch.info, Value{}, ErrDisconnected)
	}
	for id, r := range t.pending {
		if r.channel == ch {
			t.answer(id, message{}, ErrDisconnected)
		}
	}
}
