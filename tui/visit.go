package tui

import (
	"context"
	"fmt"
	"io"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/colorprofile"

	"github.com/vernier/vernier/sessions"
)

// Size is a terminal's size in cells.
type Size struct{ Width, Height int }

// Terminal is a remote person's terminal. It must turn each newline written into CR LF.
type Terminal struct {
	io.ReadWriter
	// Env holds TERM and whatever else describes the terminal, as NAME=VALUE.
	Env     []string
	Size    Size
	Resized <-chan Size
	// RoundTrip returns once the far end has received all that was written before the call.
	RoundTrip func() error
}

// flushTime outlasts the renderer's wait between a frame and its bytes.
const flushTime = 40 * time.Millisecond

// Visit seats a guest at the run and shows it on their terminal, until they leave, the run stops
// or ctx ends. The end of ctx frees the seat at once, even if the terminal has stalled. The result
// is a parting sentence, which is empty if ctx ended.
func Visit(ctx context.Context, run *sessions.Run, guest sessions.Guest, terminal Terminal, opts Options) (string, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var client sessions.Client
	client, guest.Seat = run.Join(guest)
	context.AfterFunc(ctx, client.Close)

	v := newVisit(newModel(ctx, client, opts), guest)
	program := tea.NewProgram(v, tea.WithContext(ctx), tea.WithoutSignalHandler(),
		tea.WithInput(terminal), tea.WithOutput(terminal), tea.WithEnvironment(terminal.Env),
		tea.WithWindowSize(terminal.Size.Width, terminal.Size.Height),
		tea.WithColorProfile(max(colorprofile.Env(terminal.Env), colorprofile.ASCII)))
	v.track = func(r receipt) {
		time.AfterFunc(flushTime, func() {
			if terminal.RoundTrip() == nil {
				program.Send(r)
			}
		})
	}
	go func() {
		for {
			select {
			case size := <-terminal.Resized:
				program.Send(tea.WindowSizeMsg{Width: size.Width, Height: size.Height})
			case <-ctx.Done():
				return
			}
		}
	}()
	if _, err := program.Run(); err != nil && ctx.Err() == nil {
		return "", fmt.Errorf("the terminal failed: %w", err)
	}
	return v.farewell, v.fault
}

// visit is a remote person's screen.
type visit struct {
	*model
	// track has a receipt delivered once the newest frame has reached the terminal.
	track    func(receipt)
	tracked  receipt
	farewell string
}

// receipt says that the step first drawn at this time has reached the terminal.
type receipt time.Time

func newVisit(m *model, guest sessions.Guest) *visit {
	m.seat, m.gate.distant = &seat{guest: guest}, true
	m.client = tactful{m.client, m}
	return &visit{model: m}
}

func (v *visit) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	var cmd tea.Cmd
	switch msg := msg.(type) {
	case receipt:
		v.gate.receive(time.Time(msg), v.now())
	case tea.KeyPressMsg:
		if name := msg.String(); name == "ctrl+c" || name == "q" && v.snap == nil {
			v.leave()
		} else {
			_, cmd = v.model.Update(msg)
		}
	case *sessions.Snapshot:
		cmd = v.follow(msg)
	default:
		_, cmd = v.model.Update(msg)
	}
	if v.entry != nil && !v.inControl() {
		v.entry.focused = false
	}
	if v.seat.left {
		v.farewell = v.partingWords()
		return v, tea.Quit
	}
	return v, cmd
}

// follow takes a snapshot. A change of control closes any question, whose premise is gone.
func (v *visit) follow(s *sessions.Snapshot) tea.Cmd {
	before, had := v.snap, v.inControl()
	_, cmd := v.model.Update(s)
	switch {
	case s.State == sessions.Stopped && s.Company.StoppedBy != "":
		v.farewell = s.Company.StoppedBy + " stopped the run."
	case s.State == sessions.Stopped:
		v.farewell = choose(s.Reason == "stopped", "The run was stopped at the server.", "The run has ended. "+sentence(s.Reason))
	case before != nil && before.Company.InControl != s.Company.InControl:
		v.prompt, v.notice = nil, ""
		if holder := s.Company.InControl; had && holder.Seat != 0 {
			v.notice = holder.Name + " took control from you."
		}
	}
	return cmd
}

func (v *visit) partingWords() string {
	switch {
	case v.snap == nil || v.in(sessions.Finished):
	case v.in(sessions.Paused):
		return "You have left. The run stays paused."
	case v.in(sessions.AwaitingApproval, sessions.AwaitingReadings):
		return "You have left. The run waits for an operator."
	default:
		return "You have left. The run goes on."
	}
	return "You have left. The server goes on."
}

func (v *visit) View() tea.View {
	view := v.model.View()
	if shown := receipt(v.gate.shownAt); v.gate.step != noStep && shown != v.tracked {
		v.tracked = shown
		v.track(shown)
	}
	return view
}

// tactful explains on the screen a command that the run's loop would refuse.
type tactful struct {
	sessions.Client
	m *model
}

func (t tactful) Send(command sessions.Command) {
	if _, taking := command.(sessions.TakeControl); taking || t.m.inControl() {
		t.Client.Send(command)
	} else {
		t.m.notice = t.m.powerless()
	}
}
