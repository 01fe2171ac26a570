package tui

import (
	"context"
	"fmt"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/terminal"
)

// Terminal is a remote person's terminal, as a run needs it.
type Terminal struct {
	terminal.Remote
	// RoundTrip returns once the far end has received all that was written before the call.
	RoundTrip func() error
	// PauseIfLost has the run pause if the user is in control, and goes in any way but by leaving.
	PauseIfLost bool
}

// flushTime is longer than bubbletea's renderer waits before it writes a frame.
const flushTime = 40 * time.Millisecond

// RunRemote connects a user to the run and shows it on their terminal, until they leave, the run stops
// or ctx ends. The end of ctx disconnects them at once, even if the terminal has stalled. The result
// is a last message for them, which is empty if ctx ended.
func RunRemote(ctx context.Context, run *sessions.Run, user access.User, far Terminal, opts Options) (string, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var client sessions.Client
	client, user.Screen = run.Join(user)
	context.AfterFunc(ctx, func() {
		if far.PauseIfLost {
			client.Send(sessions.CutOff{})
		}
		client.Close()
	})

	r := newRemoteScreen(newModel(ctx, client, opts), user)
	program := far.Program(ctx, r)
	r.track = func(shown receipt) {
		time.AfterFunc(flushTime, func() {
			if far.RoundTrip() == nil {
				program.Send(shown)
			}
		})
	}
	if _, err := program.Run(); err != nil && ctx.Err() == nil {
		return "", fmt.Errorf("the terminal failed: %w", err)
	}
	if r.remote.left {
		client.Close()
	}
	return r.lastMessage, r.fault
}

// remoteScreen is a remote user's screen. Leaving it does not stop the run, and a step can be approved only
// once it has reached their terminal.
type remoteScreen struct {
	*model
	// track arranges for Update to get a receipt once the newest frame has reached the terminal.
	// tracked is the last one asked for.
	track       func(receipt)
	tracked     receipt
	lastMessage string
}

// receipt says that the step first drawn at this time has reached the terminal.
type receipt time.Time

func newRemoteScreen(m *model, user access.User) *remoteScreen {
	m.run.user, m.gate.remote = &user, true
	m.remote = &remoteControls{run: m.run, dialog: m.dialog}
	return &remoteScreen{model: m}
}

func (r *remoteScreen) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	var cmd tea.Cmd
	switch msg := msg.(type) {
	case receipt:
		r.gate.receive(time.Time(msg))
	case tea.KeyPressMsg:
		if name := msg.String(); name == "ctrl+c" || name == "q" && r.run.snap == nil {
			r.remote.leave()
		} else {
			_, cmd = r.model.Update(msg)
		}
	case *sessions.Snapshot:
		cmd = r.follow(msg)
	default:
		_, cmd = r.model.Update(msg)
	}
	if r.entry.open && !r.run.inControl() {
		r.entry.focused = false
	}
	if r.remote.left {
		r.lastMessage = r.leavingMessage()
		return r, tea.Quit
	}
	return r, cmd
}

// follow takes a snapshot. A change of control closes any question, which was asked of whoever had it.
func (r *remoteScreen) follow(s *sessions.Snapshot) tea.Cmd {
	before, had := r.run.snap, r.run.inControl()
	_, cmd := r.model.Update(s)
	switch {
	case s.State == sessions.Stopped && s.Roster.StoppedBy != "":
		r.lastMessage = s.Roster.StoppedBy + " stopped the run."
	case s.State == sessions.Stopped:
		if s.Reason == "stopped" {
			r.lastMessage = "The run was stopped at the server."
		} else {
			r.lastMessage = "The run has ended. " + format.Sentence(s.Reason)
		}
	case before != nil && before.Roster.InControl != s.Roster.InControl:
		r.dialog.prompt, r.dialog.notice = nil, ""
		if holder := s.Roster.InControl; had && holder.Screen != 0 {
			if holder.Key == r.run.user.Key {
				r.dialog.notice = "Control has moved to another screen with your key."
			} else {
				r.dialog.notice = holder.Name + " took control from you."
			}
		}
	}
	return cmd
}

func (r *remoteScreen) leavingMessage() string {
	switch {
	case r.run.snap == nil || r.run.snap.State == sessions.Finished:
	case r.run.snap.State.Held():
		return "You have left. The run stays paused."
	case snapshot.In(r.run.snap, sessions.AwaitingApproval, sessions.AwaitingReadings):
		return "You have left. The run waits for an operator."
	default:
		return "You have left. The run goes on."
	}
	return "You have left. The server goes on."
}

func (r *remoteScreen) View() tea.View {
	view := r.model.View()
	if shown := receipt(r.gate.shownAt); r.gate.step != noStep && shown != r.tracked {
		r.tracked = shown
		r.track(shown)
	}
	return view
}
