// Package tui shows a run in a terminal and turns the operator's keys into commands.
//
// It is the shell around the views of package views: the frame, the keys and the prompts. Type model
// passes each message to the part that it is for, and each part keeps its own state. Every key is a
// widget.Binding, from which the hints and the help are made.
//
// This package and those below it serve Vernier alone, and change without notice. Other programs use
// package tune.
package tui

import (
	"context"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/internal/terminal"
)

// Options are the choices that a terminal cannot report.
type Options struct {
	// ASCII draws with ASCII characters only.
	ASCII bool
	// Silent keeps the bell from ringing when the run needs a person.
	Silent bool
}

// ErrInterrupted says that a screen was left with Ctrl-C.
var ErrInterrupted = terminal.ErrInterrupted

// Run shows the run on the process's terminal until the run has stopped, ctx ends or the terminal
// is gone, and restores the terminal. It installs no signal handlers, and does not close client.
func Run(ctx context.Context, client sessions.Client, opts Options) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	m := newModel(ctx, client, opts)
	if err := terminal.Show(ctx, m); err != nil {
		return err
	}
	return m.fault
}
