// Package terminal runs a screen on the process's terminal, and keeps what a terminal reports of
// itself: its size and colours.
package terminal

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/term"
)

// ErrInterrupted says that a screen was left with Ctrl-C.
var ErrInterrupted = errors.New("interrupted")

// Show gives the process's terminal to a screen until it quits, ctx ends or the terminal is gone.
func Show(ctx context.Context, screen tea.Model) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("the screen failed: %v", fault)
		}
	}()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	screen.Update(tea.EnvMsg(os.Environ())) // bubbletea may send this only after the first frame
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
