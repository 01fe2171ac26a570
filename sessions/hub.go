package sessions

import (
	"slices"
	"sync"

	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/sessions/plots"
)

// Client is one user's handle on a run. No call blocks.
type Client interface {
	// Send queues a command.
	Send(Command)
	// Snapshots delivers the present state at once, then the newest whenever it changes; states
	// that a slow reader misses are skipped. It is closed after the Stopped snapshot, or by Close.
	Snapshots() <-chan *Snapshot
	// Plot says which plots the client draws, in place of those that it named before. Snapshots then
	// carry them. They are worked out only while some client draws them.
	Plot(...plots.Request)
	// Close detaches the client. The run goes on.
	Close()
}

// Hub is all that the loop of a run or a replay shares with other goroutines. No call blocks for
// longer than a copy.
type Hub struct {
	wake chan struct{}

	mu       sync.Mutex
	orders   []Order
	output   []string
	awaiting string
	latest   *Snapshot
	clients  map[*client]struct{}
	// screens counts the remote users who have ever joined.
	screens int
}

// NewHub returns a hub. It must Publish before a client attaches.
func NewHub() *Hub { return &Hub{wake: make(chan struct{}, 1), clients: map[*client]struct{}{}} }

// Attach adds a client of the process itself. One that does not draw spares the run from slicing its model.
func (h *Hub) Attach(draws bool) Client {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.add(draws, access.User{})
}

// join adds a client for a remote user, and returns its screen.
func (h *Hub) join(draws bool, user access.User) (Client, int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.screens++
	user.Screen = h.screens
	c := h.add(draws, user)
	c.queue(joined{})
	return c, user.Screen
}

func (h *Hub) add(draws bool, user access.User) *client {
	c := &client{hub: h, draws: draws, user: user, snapshots: make(chan *Snapshot, 1)}
	h.clients[c] = struct{}{}
	h.deliver(c)
	h.signal()
	return c
}

// Wake tells the loop that there is something to Take.
func (h *Hub) Wake() <-chan struct{} { return h.wake }

func (h *Hub) signal() {
	select {
	case h.wake <- struct{}{}:
	default:
	}
}

// log takes a line from the evaluator. Of a flood, the newest lines are kept.
func (h *Hub) log(line string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.output = appendTail(h.output, line, LogLength)
	h.signal()
}

// await takes what the measurement under way is waiting for.
func (h *Hub) await(what string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.awaiting = what
	h.signal()
}

// Take empties the inbox.
func (h *Hub) Take() Inbox {
	h.mu.Lock()
	defer h.mu.Unlock()
	in := Inbox{Orders: h.orders, Output: h.output, Awaiting: h.awaiting}
	h.orders, h.output = nil, nil
	for c := range h.clients {
		in.Watched = in.Watched || c.draws
		for _, request := range c.requests {
			if !slices.Contains(in.Plots, request) {
				in.Plots = append(in.Plots, request)
			}
		}
	}
	return in
}

// Publish hands every client the snapshot.
func (h *Hub) Publish(snapshot *Snapshot) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.latest = snapshot
	for c := range h.clients {
		h.deliver(c)
	}
}

// deliver replaces any snapshot that the client has not read yet.
func (h *Hub) deliver(c *client) {
	select {
	case <-c.snapshots:
	default:
	}
	c.snapshots <- h.latest
	if h.latest.State == Stopped {
		h.detach(c)
	}
}

func (h *Hub) detach(c *client) {
	if _, attached := h.clients[c]; attached {
		delete(h.clients, c)
		close(c.snapshots)
	}
}

type client struct {
	hub       *Hub
	draws     bool
	user      access.User
	requests  []plots.Request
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
	if _, attached := c.hub.clients[c]; attached {
		c.hub.orders = append(c.hub.orders, Order{command, c.user})
		c.hub.signal()
	}
}

func (c *client) Plot(requests ...plots.Request) {
	c.hub.mu.Lock()
	defer c.hub.mu.Unlock()
	c.requests = slices.Clone(requests)
	c.hub.signal()
}

func (c *client) Close() {
	c.hub.mu.Lock()
	defer c.hub.mu.Unlock()
	if c.user.Screen != 0 {
		c.queue(left{})
	}
	c.hub.detach(c)
	c.hub.signal()
}
