package remote

import (
	"cmp"
	"slices"

	"golang.org/x/crypto/ssh"

	"github.com/vernier/vernier/tui"
)

// A larger window is drawn at this size, since each cell costs the server memory and time.
const maxColumns, maxRows = 500, 200

// clientVariables lists the environment variables that a client may set. They affect only its own screen.
var clientVariables = []string{"COLORTERM", "COLORFGBG", "NO_COLOR", "LC_ALL", "LC_CTYPE", "LANG", "VERNIER_ASCII", "VERNIER_NO_BELL"}

// terminal is what a client has said of its terminal.
type terminal struct {
	present bool
	size    tui.Size
	env     map[string]string
}

// open takes a pty-req (RFC 4254, section 6.2).
func (t *terminal) open(payload []byte) bool {
	var pty struct {
		Term                                  string
		Columns, Rows, PixelsWide, PixelsHigh uint32
		Modes                                 string
	}
	if ssh.Unmarshal(payload, &pty) != nil {
		return false
	}
	t.present, t.size, t.env["TERM"] = true, boundedSize(pty.Columns, pty.Rows), pty.Term
	return true
}

// boundedSize limits a window's size. The 0 of a client without a window becomes 80x24.
func boundedSize(columns, rows uint32) tui.Size {
	return tui.Size{Width: int(min(cmp.Or(columns, 80), maxColumns)), Height: int(min(cmp.Or(rows, 24), maxRows))}
}

func (t *terminal) setEnv(payload []byte) bool {
	var variable struct{ Name, Value string }
	if ssh.Unmarshal(payload, &variable) != nil || !slices.Contains(clientVariables, variable.Name) {
		return false
	}
	if variable.Name == "NO_COLOR" && variable.Value != "" {
		variable.Value = "1" // any text counts, but the colour library reads a boolean
	}
	t.env[variable.Name] = variable.Value
	return true
}

func (t *terminal) environ() (env []string) {
	for name, value := range t.env {
		env = append(env, name+"="+value)
	}
	return env
}
