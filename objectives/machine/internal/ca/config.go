package ca

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Config says where to look for channels.
type Config struct {
	// Search gets searches by UDP, and NameServers by TCP.
	Search, NameServers []netip.AddrPort
	// Unresolved lists the hosts that are left out because they have no address.
	Unresolved []string
	// Silence is how long a server may say nothing before it is asked for an echo.
	Silence time.Duration
}

// Configure reads the EPICS_CA_ variables, with the defaults of EPICS's own library.
func Configure(getenv func(name string) string) (Config, error) {
	get := func(name, fallback string) string { return cmp.Or(strings.TrimSpace(getenv(name)), fallback) }
	var config Config
	port, err := strconv.ParseUint(get("EPICS_CA_SERVER_PORT", "5064"), 10, 16)
	if err != nil || port == 0 {
		return config, fmt.Errorf("EPICS_CA_SERVER_PORT is %q: give a port, such as 5064", getenv("EPICS_CA_SERVER_PORT"))
	}
	config.Silence, err = time.ParseDuration(get("EPICS_CA_CONN_TMO", "30") + "s")
	if err != nil || config.Silence <= 0 {
		return config, fmt.Errorf("EPICS_CA_CONN_TMO is %q: give a number of seconds, such as 30", getenv("EPICS_CA_CONN_TMO"))
	}
	if config.Search, err = config.resolve(getenv("EPICS_CA_ADDR_LIST"), uint16(port)); err != nil {
		return config, fmt.Errorf("EPICS_CA_ADDR_LIST: %w", err)
	}
	if config.NameServers, err = config.resolve(getenv("EPICS_CA_NAME_SERVERS"), uint16(port)); err != nil {
		return config, fmt.Errorf("EPICS_CA_NAME_SERVERS: %w", err)
	}
	if !strings.Contains(strings.ToUpper(getenv("EPICS_CA_AUTO_ADDR_LIST")), "NO") {
		for _, host := range broadcastAddresses() {
			config.Search = append(config.Search, netip.AddrPortFrom(host, uint16(port)))
		}
	}
	slices.SortFunc(config.Search, netip.AddrPort.Compare)
	config.Search = slices.Compact(config.Search)
	switch {
	case len(config.Search)+len(config.NameServers) > 0:
		return config, nil
	case config.Unresolved != nil:
		return config, fmt.Errorf("there is nowhere to look for channels, since no IPv4 address was found for %s: correct EPICS_CA_ADDR_LIST", strings.Join(config.Unresolved, ", "))
	}
	return config, errors.New("there is nowhere to look for channels: put the IOCs' addresses in EPICS_CA_ADDR_LIST")
}

// String lists the places searched.
func (c Config) String() string {
	var places []string
	for _, address := range slices.Concat(c.Search, c.NameServers) {
		places = append(places, address.String())
	}
	return strings.Join(places, " ")
}

// resolve reads hosts with optional ports, parted by spaces. A site's list often names a host that has
// been retired, so one without an address is only noted.
func (c *Config) resolve(list string, defaultPort uint16) ([]netip.AddrPort, error) {
	var found []netip.AddrPort
	for _, entry := range strings.Fields(list) {
		host, portText, hasPort := strings.Cut(entry, ":")
		port, err := strconv.ParseUint(portText, 10, 16)
		if !hasPort {
			port, err = uint64(defaultPort), nil
		}
		if err != nil || port == 0 || host == "" {
			return nil, fmt.Errorf("%q is no IPv4 host: write HOST or HOST:PORT, with spaces between entries", entry)
		}
		if resolved, err := net.ResolveUDPAddr("udp4", fmt.Sprintf("%s:%d", host, port)); err == nil {
			found = append(found, unmap(resolved.AddrPort()))
		} else {
			c.Unresolved = append(c.Unresolved, host)
		}
	}
	return found, nil
}

func unmap(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()) }

var loopback = netip.AddrFrom4([4]byte{127, 0, 0, 1})

// broadcastAddresses has one for each IPv4 network that is up, or the loopback address if none is.
func broadcastAddresses() (hosts []netip.Addr) {
	interfaces, _ := net.Interfaces()
	for _, link := range interfaces {
		if link.Flags&net.FlagUp == 0 || link.Flags&net.FlagBroadcast == 0 {
			continue
		}
		networks, _ := link.Addrs()
		for _, network := range networks {
			if prefix, err := netip.ParsePrefix(network.String()); err == nil && prefix.Addr().Is4() {
				hosts = append(hosts, broadcastAddress(prefix))
			}
		}
	}
	if hosts == nil {
		return []netip.Addr{loopback}
	}
	return hosts
}

func broadcastAddress(network netip.Prefix) netip.Addr {
	host := wire.Uint32(network.Addr().AsSlice()) | math.MaxUint32>>network.Bits()
	return netip.AddrFrom4([4]byte(wire.AppendUint32(nil, host)))
}
