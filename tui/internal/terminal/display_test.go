package terminal

import (
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"
)

func TestASerialTerminalOrALocaleWithoutUTF8GetsASCII(t *testing.T) {
	for env, want := range map[string]bool{
		"TERM=vt100 LC_ALL=C": true, "TERM=vt220": true, "TERM=xterm LC_ALL=C LANG=C.UTF-8": true, "VERNIER_ASCII=1": true,
		"TERM=vt100 LANG=en_GB.UTF-8": false, "TERM=xterm": false, "TERM=vte": false, "TERM=vt100 VERNIER_ASCII=0": false,
	} {
		d := NewDisplay(false)
		if d.Update(tea.EnvMsg(strings.Fields(env))); d.Theme.ASCII != want {
			t.Errorf("%s: ASCII is %v", env, d.Theme.ASCII)
		}
	}
}
