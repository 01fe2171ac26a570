package remote

import (
	"cmp"
	"slices"

	"golang.org/x/crypto/ssh"

	"github.com/vernier/vernier/tui/internal/terminal"
)

// clientVariables lists the environment variables that a client may set. They affect only its own screen.
var clientVariables = []string{"COLORTERM", "COLORFGBG", "NO_COLOR", "LC_ALL", "LC_CTYPE", "LANG", "VERNIER_ASCII", "VERNIER_NO_BELL"}

// pty is what a client has said of its terminal.
type pty struct {
	present bool
	size    terminal.Size
	env     map[string]string
}

// open takes a pty-req (RFC 4254, section 6.2).
func (t *pty) open(payload []byte, limits limits) bool {
	var request struct {
		Term                                  string
		Columns, Rows, PixelsWide, PixelsHigh uint32
		Modes                                 string
	}
	if ssh.Unmarshal(payload, &request) != nil {
		return false
	}
	t.present, t.size, t.env["TERM"] = true, limits.window(request.Columns, request.Rows), request.Term
	return true
}

// window limits a window's size. The 0 of a client without a window becomes 80x24.
func (l limits) window(columns, rows uint32) terminal.Size {
	return terminal.Size{Width: int(min(cmp.Or(columns, 80), l.columns)), Height: int(min(cmp.Or(rows, 24), l.rows))}
}

func (t *pty) setEnv(payload []byte) bool {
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

func (t *pty) environ() (env []string) {
	for name, value := range t.env {
		env = append(env, name+"="+value)
	}
	return env
}
