// Package ca is a client of EPICS Channel Access, protocol 4.13, for channels of one element
// and for long strings.
//
// It finds channels by UDP or through name servers, keeps one TCP circuit to each server, and
// connects again by itself. It does not listen for beacons.
package ca

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
)

// ErrDisconnected is the error of a channel that has no server now.
var ErrDisconnected = errors.New("disconnected")

// Client is safe for concurrent use.
type Client struct {
	config Config
	udp    *net.UDPConn
	life   context.Context
	end    context.CancelFunc
	// hurry starts the searches' back-off afresh.
	hurry   chan struct{}
	running sync.WaitGroup

	// mutex guards what follows, and the state of every channel and circuit.
	mutex    sync.Mutex
	channels map[uint32]*Channel
	circuits map[netip.AddrPort]*circuit
	lastID   uint32
}

// New starts a client. Nothing is sent before a channel is opened.
func New(config Config) (*Client, error) {
	local := netip.IPv4Unspecified()
	if !slices.ContainsFunc(config.Search, func(a netip.AddrPort) bool { return !a.Addr().IsLoopback() }) {
		local = loopback
	}
	udp, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(netip.AddrPortFrom(local, 0)))
	if err != nil {
		return nil, fmt.Errorf("cannot search for channels: %w", err)
	}
	c := newClient(config)
	c.udp = udp
	c.running.Go(c.search)
	c.running.Go(c.listen)
	return c, nil
}

func newClient(config Config) *Client {
	c := &Client{config: config, hurry: make(chan struct{}, 1), channels: map[uint32]*Channel{}, circuits: map[netip.AddrPort]*circuit{}}
	c.life, c.end = context.WithCancel(context.Background())
	return c
}

// Close ends all connections. No monitor is called once it has returned.
func (c *Client) Close() {
	c.end()
	c.udp.Close()
	c.running.Wait()
}

// maxName is the longest name that servers take.
const maxName = 500

// Open begins to look for a channel, and does not wait.
func (c *Client) Open(name string) (*Channel, error) {
	if name == "" || len(name) > maxName || strings.ContainsRune(name, 0) {
		return nil, fmt.Errorf("%.60q cannot be the name of a channel", name)
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	ch := &Channel{client: c, name: name, id: c.nextID(), up: make(chan struct{})}
	c.channels[ch.id] = ch
	signal(c.hurry)
	return ch, nil
}

// nextID numbers channels and requests from one series, so that no answer is taken for another's.
func (c *Client) nextID() uint32 {
	c.lastID++
	return c.lastID
}

// signal leaves one token in a channel with room for one.
func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
