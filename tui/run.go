// Package tui shows a run in a terminal and turns the operator's keys into commands.
//
// Views draw a snapshot into a canvas, one file each, and are listed in views.go. Every key is a
// row of the table in keys.go, from which the hints and the help derive.
//
// This package and those below it serve Vernier alone, and change without notice. Other programs use
// package tune.
package tui

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/term"

	"github.com/vernier/vernier/sessions"
)

// Options are the choices that a terminal cannot report.
type Options struct {
	// ASCII draws with ASCII characters only.
	ASCII bool
}

// Run shows the run on the process's terminal until the run has stopped, ctx ends or the terminal
// is gone, and restores the terminal. It installs no signal handlers, and does not close client.
func Run(ctx context.Context, client sessions.Client, opts Options) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	m := newModel(ctx, client, opts)
	if err := show(ctx, m); err != nil {
		return err
	}
	return m.fault
}

// show gives the process's terminal to a screen until it quits, ctx ends or the terminal is gone.
func show(ctx context.Context, screen tea.Model) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("the screen failed: %v", fault)
		}
	}()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	options := []tea.ProgramOption{tea.WithContext(ctx), tea.WithoutSignalHandler()}
	if term.IsTerminal(os.Stdin.Fd()) {
		options = append(options, tea.WithInput(keyboard{os.Stdin, cancel}))
	}
	if _, err := tea.NewProgram(screen, options...).Run(); err != nil && ctx.Err() == nil {
		return fmt.Errorf("the terminal failed: %w", err)
	}
	return nil
}

// keyboard reports the end of a terminal's input, which bubbletea passes over in silence.
type keyboard struct {
	*os.File
	gone func()
}

func (k keyboard) Read(p []byte) (int, error) {
	n, err := k.File.Read(p)
	if errors.Is(err, io.EOF) {
		k.gone()
	}
	return n, err
}
