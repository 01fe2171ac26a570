package epics

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/vernier/vernier/objectives/machine"
	"github.com/vernier/vernier/objectives/machine/internal/ca"
)

const (
	// connectPatience is how long channels are searched for at first. The search then goes on in the background.
	connectPatience = 5 * time.Second
	// fieldPatience is how much longer a record's other fields get. A gateway answers only a second
	// search, and a server that is no IOC has no fields.
	fieldPatience = time.Second
)

// network finds channels, and says in a user's words why one cannot be reached.
type network struct {
	client *ca.Client
	config ca.Config
	// patience bounds a read.
	patience time.Duration
}

func newNetwork(getenv func(name string) string, patience time.Duration) (*network, error) {
	config, err := ca.Configure(getenv)
	if err != nil {
		return nil, err
	}
	client, err := ca.New(config)
	return &network{client, config, patience}, err
}

// connectAll returns every channel, found or not.
func (n *network) connectAll(ctx context.Context, names []string) (map[string]*ca.Channel, error) {
	channels := map[string]*ca.Channel{}
	for _, name := range names {
		ch, err := n.client.Open(name)
		if err != nil {
			return nil, err
		}
		channels[name] = ch
	}
	ctx, cancel := context.WithTimeout(ctx, connectPatience)
	defer cancel()
	for _, ch := range channels {
		ch.Await(ctx)
	}
	return channels, nil
}

// connectOptional returns those of the channels that exist, and stops looking for the others.
func (n *network) connectOptional(ctx context.Context, names []string) map[string]*ca.Channel {
	found := map[string]*ca.Channel{}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		if ch, err := n.client.Open(name); err == nil {
			found[name] = ch
		}
	}
	ctx, cancel := context.WithTimeout(ctx, fieldPatience)
	defer cancel()
	for name, ch := range found {
		if !ch.Await(ctx) {
			ch.Close()
			delete(found, name)
		}
	}
	return found
}

// each calls do for every index at once, so that all requests share their round trips.
func each[T any](n int, do func(i int) T) []T {
	results := make([]T, n)
	var running sync.WaitGroup
	for i := range n {
		running.Go(func() { results[i] = do(i) })
	}
	running.Wait()
	return results
}

// reading bounds reads. A server that does not answer is as good as gone.
func (n *network) reading(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, n.patience, silence(n.patience))
}

type silence time.Duration

func (s silence) Error() string {
	return fmt.Sprintf("its IOC has not answered in %s", time.Duration(s))
}
func (silence) Unwrap() error { return machine.ErrDisconnected }

// fault names the channel in an error of the client's.
func (n *network) fault(name string, info ca.Info, err error) error {
	switch {
	case !errors.Is(err, ca.ErrDisconnected):
		return fmt.Errorf("cannot read %s: %w", name, err)
	case info.Server.IsValid():
		return fmt.Errorf("%s is %w", name, machine.ErrDisconnected)
	}
	places := n.config.String()
	if hosts := n.config.Unresolved; hosts != nil {
		places += fmt.Sprintf(" (no address was found for %s)", strings.Join(hosts, ", "))
	}
	return fmt.Errorf("%s is %w: no IOC has answered a search at %s, so check the name and EPICS_CA_ADDR_LIST", name, machine.ErrDisconnected, places)
}

// warnings are those that caget gives too: of a host without an address, and of names on two servers.
func (n *network) warnings(channels map[string]*ca.Channel) (warnings []string) {
	for _, host := range n.config.Unresolved {
		warnings = append(warnings, fmt.Sprintf("no address was found for the host %s, so it is not searched: correct EPICS_CA_ADDR_LIST or EPICS_CA_NAME_SERVERS", host))
	}
	duplicates := map[string][]string{}
	for _, name := range slices.Sorted(maps.Keys(channels)) {
		if info := channels[name].Info(); info.Duplicate.IsValid() {
			a, b := info.Server.String(), info.Duplicate.String()
			servers := min(a, b) + " and " + max(a, b)
			duplicates[servers] = append(duplicates[servers], name)
		}
	}
	for _, servers := range slices.Sorted(maps.Keys(duplicates)) {
		warnings = append(warnings, fmt.Sprintf("duplicate names: two servers, %s, both have %s. Whichever answers first is used, so stop one, or leave it out of EPICS_CA_ADDR_LIST",
			servers, strings.Join(duplicates[servers], ", ")))
	}
	return warnings
}
