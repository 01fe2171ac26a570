package sessions

import (
	"slices"
	"sync"
)

// hub is all that the loop shares with other goroutines. No call blocks for longer than a copy.
type hub struct {
	// wake tells the loop that there is something to take.
	wake chan struct{}

	mu       sync.Mutex
	commands []Command
	output   []string
	latest   *Snapshot
	clients  map[*client]struct{}
	// viewers counts the clients that draw slices.
	viewers int
	// seats counts the guests that have ever joined.
	seats int
}

func newHub() *hub { return &hub{wake: make(chan struct{}, 1), clients: map[*client]struct{}{}} }

// Attach adds a client that draws the run.
func (r *Run) Attach() Client { return r.hub.attach(true) }

// Follow adds a client that needs no slices, which spares the run from computing them.
func (r *Run) Follow() Client { return r.hub.attach(false) }

func (h *hub) attach(viewer bool) Client {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.add(viewer, Guest{})
}

func (h *hub) join(viewer bool, guest Guest) (Client, int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.seats++
	guest.Seat = h.seats
	c := h.add(viewer, guest)
	c.queue(joined{})
	return c, guest.Seat
}

func (h *hub) add(viewer bool, guest Guest) *client {
	c := &client{hub: h, viewer: viewer, guest: guest, snapshots: make(chan *Snapshot, 1)}
	h.clients[c] = struct{}{}
	if viewer {
		h.viewers++
	}
	h.deliver(c)
	h.signal()
	return c
}

// post queues a command that comes from no client.
func (h *hub) post(command Command) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.commands = append(h.commands, command)
	h.signal()
}

func (h *hub) signal() {
	select {
	case h.wake <- struct{}{}:
	default:
	}
}

// log takes a line from the evaluator. Of a flood, the newest lines are kept.
func (h *hub) log(line string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.output = appendTail(h.output, line)
	h.signal()
}

func (h *hub) take() (commands []Command, output []string, watched bool, looks []Look) {
	h.mu.Lock()
	defer h.mu.Unlock()
	commands, output = h.commands, h.output
	h.commands, h.output = nil, nil
	for c := range h.clients {
		for _, look := range c.looks {
			if !slices.Contains(looks, look) {
				looks = append(looks, look)
			}
		}
	}
	return commands, output, h.viewers > 0, looks
}

func (h *hub) publish(snapshot *Snapshot) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.latest = snapshot
	for c := range h.clients {
		h.deliver(c)
	}
}

// deliver replaces any snapshot that the client has not read yet.
func (h *hub) deliver(c *client) {
	select {
	case <-c.snapshots:
	default:
	}
	c.snapshots <- h.latest
	if h.latest.State == Stopped {
		h.detach(c)
	}
}

func (h *hub) detach(c *client) {
	if _, attached := h.clients[c]; !attached {
		return
	}
	delete(h.clients, c)
	close(c.snapshots)
	if c.viewer {
		h.viewers--
	}
}

type client struct {
	hub    *hub
	viewer bool
	// guest has Seat 0 for a client of the process itself.
	guest     Guest
	looks     []Look
	snapshots chan *Snapshot
}

func (c *client) Snapshots() <-chan *Snapshot { return c.snapshots }

func (c *client) Send(command Command) {
	c.hub.mu.Lock()
	defer c.hub.mu.Unlock()
	c.queue(command)
}

// queue passes a command on under its sender's name. The caller holds the lock.
func (c *client) queue(command Command) {
	if _, attached := c.hub.clients[c]; !attached {
		return
	}
	if c.guest.Seat != 0 {
		command = signed{command, c.guest}
	}
	c.hub.commands = append(c.hub.commands, command)
	c.hub.signal()
}

func (c *client) Look(looks ...Look) {
	c.hub.mu.Lock()
	defer c.hub.mu.Unlock()
	c.looks = slices.Clone(looks)
	c.hub.signal()
}

func (c *client) Close() {
	c.hub.mu.Lock()
	defer c.hub.mu.Unlock()
	if c.guest.Seat != 0 {
		c.queue(left{})
	}
	c.hub.detach(c)
	c.hub.signal()
}

// tailLength is the least number of log lines kept.
const tailLength = 500

// appendTail appends, and now and then forgets the oldest items. It never changes an item that an
// earlier slice holds.
func appendTail[T any](items []T, item T) []T {
	if len(items) >= 2*tailLength {
		items = append(make([]T, 0, 2*tailLength), items[len(items)-tailLength:]...)
	}
	return append(items, item)
}
