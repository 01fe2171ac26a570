package remote

import (
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"net"
	"net/netip"
	"strings"
	"sync"
	"time"
)

// A code has codeLength characters, none of which looks like another on a projector. That makes 39 bits.
const (
	codeAlphabet = "abcdefghjkmnpqrstuvwxyz23456789"
	codeLength   = 8
)

// allowance is how many wrong codes may come at once, and the time in which one of them is forgiven.
type allowance struct {
	burst int
	every time.Duration
}

// wait is how long until another guess is allowed, if all wrong ones so far will be forgiven at clear.
func (a allowance) wait(clear, now time.Time) time.Duration {
	return max(clear.Sub(now), 0) - time.Duration(a.burst-1)*a.every
}

// charge returns that time after one more wrong guess.
func (a allowance) charge(clear, now time.Time) time.Time {
	return now.Add(max(clear.Sub(now), 0) + a.every)
}

// code is a class's password, and the count of wrong guesses at it.
type code struct {
	text                string
	perAddress, overall allowance

	mu sync.Mutex
	// clear is when all wrong guesses will have been forgiven, and clearAt the same for each address that has some.
	clear   time.Time
	clearAt map[netip.Prefix]time.Time
}

func newCode() *code {
	var text []byte
	for range codeLength {
		n, _ := rand.Int(rand.Reader, big.NewInt(int64(len(codeAlphabet))))
		text = append(text, codeAlphabet[n.Int64()])
	}
	return &code{
		text: fmt.Sprintf("%s-%s", text[:codeLength/2], text[codeLength/2:]), clearAt: map[netip.Prefix]time.Time{},
		// The first has room for the slips of a class behind one router. The second holds a day's guesses, from any number
		// of addresses, to a chance of 1 in 2 million.
		perAddress: allowance{20, 3 * time.Second}, overall: allowance{200, 200 * time.Millisecond},
	}
}

var errWrongCode = errors.New("that is not the class's code")

// check judges a guess. Past an allowance it does not even look at it, or a limit would slow nobody.
func (c *code) check(guess string, from net.Addr, now time.Time) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	source := network(from)
	if wait := max(c.perAddress.wait(c.clearAt[source], now), c.overall.wait(c.clear, now)); wait > 0 {
		return fmt.Errorf("too many wrong codes have come, so this one was not looked at: try again in %v", wait.Truncate(time.Second)+time.Second)
	}
	if subtle.ConstantTimeCompare(plain(guess), plain(c.text)) == 1 {
		return nil
	}
	maps.DeleteFunc(c.clearAt, func(_ netip.Prefix, clear time.Time) bool { return clear.Before(now) })
	c.clearAt[source], c.clear = c.perAddress.charge(c.clearAt[source], now), c.overall.charge(c.clear, now)
	return errWrongCode
}

// plain drops what does not matter in a code: case, the hyphen and spaces.
func plain(code string) []byte {
	return []byte(strings.NewReplacer("-", "", " ", "").Replace(strings.ToLower(code)))
}

// network is an IPv4 address, or the /64 of an IPv6 one, since one machine may own all of that.
func network(from net.Addr) netip.Prefix {
	address := from.(*net.TCPAddr).AddrPort().Addr().Unmap().WithZone("")
	prefix, _ := address.Prefix(min(address.BitLen(), 64))
	return prefix
}
