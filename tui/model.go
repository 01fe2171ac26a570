package tui

import (
	"context"
	"fmt"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/colorprofile"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/plot"
)

// framePeriod is the least time between two snapshots, so that drawing never starves a fast run.
const framePeriod = 50 * time.Millisecond

// settleTime is how long a busy run is given to finish its step before that is drawn.
const settleTime = 80 * time.Millisecond

// model is one person's screen.
type model struct {
	ctx    context.Context
	client sessions.Client
	snap   *sessions.Snapshot
	now    func() time.Time
	fault  error

	width, height int
	profile       colorprofile.Profile
	background    canvas.Background
	theme         *canvas.Theme

	// tab names the view in front. Each view has its scroll position, by name.
	tab     string
	scrolls map[string]*scroll
	// logged is what the log view shows: the snapshot's events, or older ones while it is scrolled back.
	logged []sessions.Event
	help   bool
	zoom   bool
	// truth is true while the views show a simulation's true function.
	truth bool
	cells cellChoices
	// atlas is the map's state, and along the knob chosen for the slice.
	atlas mapState
	along int
	// looks are the pictures that this frame has asked for, and sentLooks those of the last one.
	looks, sentLooks []sessions.Look
	// exhibit is set while a view is drawn for a lesson.
	exhibit *exhibit

	digest digest
	// axes and stepRows remember the last frame's layout, to keep the next one still.
	axes     map[string]plot.Axis
	stepRows int

	// tour is nil on a screen without the menu. Chosen is what was picked there, which ends the screen.
	tour   *Tour
	inMenu bool
	chosen *Choice

	// cursor is the measurement chosen in the Readings view; 0 follows the newest.
	cursor int
	// editing is true until the run gives a newer verdict than the one judged.
	editing bool
	judged  int

	prompt *prompt
	// entry is the open form for readings, and draft the last one.
	entry, draft *entry
	gate         gate
	// seat is nil unless the screen is a remote person's.
	seat *seat
	// notice answers the last key, until the next key.
	notice   string
	stopping bool
}

func newModel(ctx context.Context, client sessions.Client, opts Options) *model {
	m := &model{ctx: ctx, client: client, now: time.Now, scrolls: map[string]*scroll{}, axes: map[string]plot.Axis{}, profile: colorprofile.ASCII}
	m.theme = canvas.NewTheme(m.profile, m.background, opts.ASCII)
	return m
}

func (m *model) Init() tea.Cmd { return tea.Batch(tea.RequestBackgroundColor, m.nextSnapshot(0)) }

// nextSnapshot delivers a *sessions.Snapshot after a delay, or quits once there are no more.
func (m *model) nextSnapshot(delay time.Duration) tea.Cmd {
	return func() tea.Msg {
		time.Sleep(delay)
		select {
		case s, ok := <-m.client.Snapshots():
			if ok {
				return m.settle(s)
			}
		case <-m.ctx.Done():
		}
		return tea.Quit()
	}
}

// settle passes over the brief states within a step, which nobody could read. A state that waits
// for the operator is drawn at once.
func (m *model) settle(s *sessions.Snapshot) *sessions.Snapshot {
	deadline := time.After(settleTime)
	for s.State == sessions.Thinking || s.State == sessions.Measuring {
		select {
		case newer, ok := <-m.client.Snapshots():
			if !ok {
				return s
			}
			s = newer
		case <-deadline:
			return s
		}
	}
	return s
}

func (m *model) Update(msg tea.Msg) (next tea.Model, cmd tea.Cmd) {
	defer func() {
		if fault := recover(); fault != nil {
			m.fault = fmt.Errorf("the screen failed: %v", fault)
			next, cmd = m, tea.Quit
		}
	}()
	switch msg := msg.(type) {
	case *sessions.Snapshot:
		if msg.State == sessions.Stopped {
			return m, tea.Quit
		}
		if m.snap != nil && m.snap.Revision != msg.Revision {
			m.digest = digest{}
		}
		m.snap = msg
		m.followVerdict()
		m.digest.update(ownMeasurements(msg))
		m.followEntry()
		return m, m.nextSnapshot(framePeriod)
	case tea.KeyPressMsg:
		if m.press(msg); m.chosen != nil {
			return m, tea.Quit
		}
	case tea.PasteMsg:
		if input := m.input(); input != nil {
			input.add(strings.TrimSpace(msg.Content))
		}
	case tea.WindowSizeMsg:
		m.width, m.height = msg.Width, msg.Height
	case tea.ColorProfileMsg:
		m.restyle(msg.Profile, m.background)
	case tea.BackgroundColorMsg:
		m.restyle(m.profile, choose(msg.IsDark(), canvas.Dark, canvas.Light))
	case tea.EnvMsg:
		if m.background == canvas.Unknown {
			m.restyle(m.profile, declaredBackground(msg.Getenv("COLORFGBG")))
		}
	}
	return m, nil
}

func (m *model) restyle(profile colorprofile.Profile, background canvas.Background) {
	m.profile, m.background = profile, background
	m.theme = canvas.NewTheme(profile, background, m.theme.ASCII)
}

// declaredBackground reads COLORFGBG, which serves terminals that answer no query.
func declaredBackground(colours string) canvas.Background {
	switch colours[strings.LastIndex(colours, ";")+1:] {
	case "0", "8":
		return canvas.Dark
	case "7", "15":
		return canvas.Light
	}
	return canvas.Unknown
}

// View draws a frame. A fault in drawing leaves the run and its keys working.
func (m *model) View() (view tea.View) {
	view.AltScreen = true
	defer func() {
		if fault := recover(); fault != nil {
			m.gate.show(noStep, m.now())
			view.Content = canvas.Clean(fmt.Sprint("Ctrl-C ", choose(m.seat == nil, "stops the run", "leaves"), ". This view failed: ", fault))
		}
	}()
	view.Content = m.frame().String()
	return view
}

func (m *model) stop(interrupt bool) {
	m.stopping, m.prompt = true, nil
	if interrupt && m.snap != nil && m.snap.Replay != nil {
		m.fault = ErrInterrupted // a live run says so in its summary, and a replay has none
	}
	m.client.Send(sessions.Stop{Interrupt: interrupt})
}

// in reports whether the run is in one of the states.
func (m *model) in(states ...sessions.State) bool {
	for _, state := range states {
		if m.snap.State == state {
			return true
		}
	}
	return false
}

func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}
