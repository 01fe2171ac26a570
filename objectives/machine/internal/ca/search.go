package ca

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"net"
	"net/netip"
	"time"
)

const (
	// The pause between searches doubles from the first to the last. Without beacons, the last is
	// also how late a restarted IOC may be noticed.
	firstSearchPause = 20 * time.Millisecond
	lastSearchPause  = 2 * time.Second
	// maxDatagram is what every server takes.
	maxDatagram = 1024
	// dontReply asks servers that lack the channel to keep silent.
	dontReply = 5
)

// search asks for the channels that have no server, for as long as the client lives.
func (c *Client) search() {
	for pause := firstSearchPause; ; {
		for _, datagram := range c.searchRound() {
			for _, address := range c.config.Search {
				_, _ = c.udp.WriteToUDPAddrPort(datagram, address) // A network that is down may come back.
			}
		}
		// Even a hurried search waits, so that a server that keeps dropping channels causes no flood.
		time.Sleep(firstSearchPause)
		select {
		case <-time.After(pause):
			pause = min(2*pause, lastSearchPause)
		case <-c.hurry:
			pause = firstSearchPause
		case <-c.life.Done():
			return
		}
	}
}

// searchRound asks the name servers, and returns the same questions as datagrams.
func (c *Client) searchRound() (datagrams [][]byte) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for id, ch := range c.channels {
		if ch.circuit != nil {
			continue
		}
		question := message{command: cmdSearch, dataType: dontReply, count: minorVersion, param1: id, param2: id, payload: terminated(ch.name)}
		for _, address := range c.config.NameServers {
			c.circuitTo(address).send(question)
		}
		encoded := question.appendTo(nil)
		if datagrams == nil || len(datagrams[len(datagrams)-1])+len(encoded) > maxDatagram {
			datagrams = append(datagrams, message{command: cmdVersion, count: minorVersion}.appendTo(nil))
		}
		last := &datagrams[len(datagrams)-1]
		*last = append(*last, encoded...)
	}
	return datagrams
}

// listen takes the answers to searches.
func (c *Client) listen() {
	buffer := make([]byte, math.MaxUint16)
	for {
		n, from, err := c.udp.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		for r := bytes.NewReader(buffer[:max(n, 0)]); err == nil; {
			var m message
			m, err = readMessage(r)
			if err == nil && m.command == cmdSearch {
				c.mutex.Lock()
				c.found(m, unmap(from))
				c.mutex.Unlock()
			}
		}
	}
}

// found creates a channel on the first server that claims it, and notes any other.
func (c *Client) found(answer message, from netip.AddrPort) {
	switch ch, server := c.channels[answer.param2], serverOf(answer, from); {
	case ch == nil:
	case ch.circuit == nil:
		ch.circuit, ch.info.Duplicate = c.circuitTo(server), netip.AddrPort{}
		ch.circuit.send(message{command: cmdCreateChan, param1: ch.id, param2: minorVersion, payload: terminated(ch.name)})
	case ch.circuit.address != server:
		ch.info.Duplicate = server
	}
}

// serverOf is the address in an answer. What that leaves open is the sender's.
func serverOf(answer message, from netip.AddrPort) netip.AddrPort {
	host := from.Addr()
	if answer.param1 != math.MaxUint32 && answer.param1 != 0 {
		host = netip.AddrFrom4([4]byte(wire.AppendUint32(nil, answer.param1)))
	}
	return netip.AddrPortFrom(host, cmp.Or(answer.dataType, from.Port()))
}
