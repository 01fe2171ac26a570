package terminal

import (
	"context"
	"io"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/colorprofile"
)

// Size is a terminal's size in cells.
type Size struct{ Width, Height int }

// Remote is a remote person's terminal. It must turn each newline written into CR LF.
type Remote struct {
	io.ReadWriter
	// Env holds TERM and whatever else describes the terminal, as NAME=VALUE.
	Env     []string
	Size    Size
	Resized <-chan Size
}

// Program returns a program that shows a screen on the terminal, and follows its size, until ctx ends. The caller
// runs the program, and must then end ctx.
func (far Remote) Program(ctx context.Context, screen tea.Model, options ...tea.ProgramOption) *tea.Program {
	program := tea.NewProgram(screen, append(options, tea.WithContext(ctx), tea.WithoutSignalHandler(),
		tea.WithInput(far), tea.WithOutput(far), tea.WithEnvironment(far.Env),
		tea.WithWindowSize(far.Size.Width, far.Size.Height),
		tea.WithColorProfile(max(colorprofile.Env(far.Env), colorprofile.ASCII)))...)
	screen.Update(tea.EnvMsg(far.Env)) // bubbletea may send this only after the first frame
	go func() {
		for {
			select {
			case size := <-far.Resized:
				program.Send(tea.WindowSizeMsg{Width: size.Width, Height: size.Height})
			case <-ctx.Done():
				return
			}
		}
	}()
	return program
}
