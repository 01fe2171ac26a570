package ca

import (
	"net/netip"
	"strings"
	"testing"
)

func TestConfigure(t *testing.T) {
	for _, c := range []struct{ list, port, servers, want string }{
		{"127.0.0.1", "", "", "127.0.0.1:5064"},
		{" 127.0.0.2:7000  127.0.0.1 127.0.0.1:6000", "6000", "127.0.0.3", "127.0.0.1:6000 127.0.0.2:7000 127.0.0.3:6000"},
		{"127.0.0.1", "70000", "", "EPICS_CA_SERVER_PORT is"},
		{"127.0.0.1:0", "", "", "EPICS_CA_ADDR_LIST"},
		{"", "", "", "nowhere to look"},
		// No name has an empty label, so no name server is asked for these.
		{"retired..ioc 127.0.0.1", "", "retired..ioc:6000", "127.0.0.1:5064"},
		{"retired..ioc", "", "", "no IPv4 address was found for retired..ioc"},
	} {
		env := map[string]string{"EPICS_CA_AUTO_ADDR_LIST": "no", "EPICS_CA_ADDR_LIST": c.list, "EPICS_CA_SERVER_PORT": c.port, "EPICS_CA_NAME_SERVERS": c.servers}
		config, err := Configure(func(name string) string { return env[name] })
		if err == nil && config.String() != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v gave %v, %v", c, config, err)
		}
	}
}

func TestBroadcastAddress(t *testing.T) {
	for network, want := range map[string]string{"127.1.2.3/8": "127.255.255.255", "127.1.2.3/22": "127.1.3.255", "127.1.2.3/32": "127.1.2.3"} {
		if got := broadcastAddress(netip.MustParsePrefix(network)); got.String() != want {
			t.Errorf("%s broadcasts to %s, want %s", network, got, want)
		}
	}
}
