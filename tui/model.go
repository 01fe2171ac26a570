package tui

import (
	"context"
	"fmt"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/figure"
	"github.com/vernier/vernier/tui/internal/terminal"
	"github.com/vernier/vernier/tui/views"
)

// model is one person's screen of a run. It passes messages to its parts, and lays them out.
type model struct {
	ctx     context.Context
	display *terminal.Display
	run     *connection

	tabs     *views.Tabs
	approval views.Approval
	help     helpScreen
	dialog   *dialog
	entry    *entryForm
	plate    *plateForm
	gate     *gate

	editor   *editor
	controls *controls
	replay   replayControls
	// remote is nil at a local screen, and tour at one without the menu.
	remote *remoteControls
	tour   *Tour

	// silent keeps the bell from ringing. Ticking is true while a tick is on its way.
	silent, ticking bool
	stopping        bool
	fault           error
	// saving writes the picture that the last key asked for, beside the screen.
	saving tea.Cmd
}

func newModel(ctx context.Context, client sessions.Client, opts Options) *model {
	d := &dialog{}
	run := &connection{client: client, refused: func(why string) { d.notice = why }}
	m := &model{ctx: ctx, display: terminal.NewDisplay(opts.ASCII), run: run, dialog: d, gate: &gate{now: time.Now}, silent: opts.Silent}
	m.entry = &entryForm{run: run, dialog: d}
	m.editor = &editor{run: run, dialog: d}
	m.plate = &plateForm{editor: m.editor}
	m.tabs = views.NewTabs(readingEditor{m.editor}, frontPicker{m.editor}, viewPrompts{m.editor})
	m.controls = &controls{run: run, dialog: d, gate: m.gate, entry: m.entry, plate: m.plate, edits: editMenu{m.editor, m.tabs}}
	m.replay = replayControls{run: run, dialog: d, tabs: m.tabs}
	return m
}

func (m *model) Init() tea.Cmd {
	return tea.Batch(tea.RequestBackgroundColor, m.run.nextSnapshot(m.ctx, 0))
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
		var bell tea.Cmd
		if !m.silent && m.run.inControl() && ringsBell(m.run.snap, msg, m.gate.now().Sub(m.gate.keyAt)) {
			bell = tea.Raw("\a")
		}
		if m.run.snap != nil && m.run.snap.Amendments != msg.Amendments {
			m.forgetProblem(msg)
		}
		m.run.snap = msg
		m.editor.showVerdict()
		m.tabs.Follow(msg)
		m.entry.follow(msg)
		m.plate.follow(msg)
		return m, tea.Batch(m.run.nextSnapshot(m.ctx, framePeriod), bell, m.tick())
	case tick:
		m.ticking = false
		return m, m.tick()
	case tea.KeyPressMsg:
		m.press(msg)
		if m.tour != nil && m.tour.chosen != nil {
			return m, tea.Quit
		}
		cmd, m.saving = m.saving, nil
		return m, cmd
	case figure.Saved:
		m.dialog.notice = string(msg)
	case tea.PasteMsg:
		if input := m.focusedInput(); input != nil {
			input.add(strings.TrimSpace(msg.Content))
		} else if m.plate.shown() && !m.help.open && m.dialog.prompt == nil {
			m.plate.paste(msg.Content)
		}
	default:
		m.display.Update(msg)
	}
	return m, nil
}

// forgetProblem drops what refers to knobs and readings by their places, since an amendment changes those.
func (m *model) forgetProblem(now *sessions.Snapshot) {
	chosen := m.tabs.Chosen
	*m.tabs = *views.NewTabs(readingEditor{m.editor}, frontPicker{m.editor}, viewPrompts{m.editor})
	m.tabs.Chosen = chosen
	if now.Replay == nil {
		m.dialog.prompt = nil
	}
}

// tick has the screen drawn again, so that a measurement's elapsed time and a value's age go on without a snapshot.
type tick struct{}

func (m *model) tick() tea.Cmd {
	if m.ticking || m.run.snap.State != sessions.Measuring && m.run.snap.Live == nil {
		return nil
	}
	m.ticking = true
	return tea.Tick(time.Second/2, func(time.Time) tea.Msg { return tick{} })
}

// View draws a frame. A fault in drawing leaves the run and its keys working.
func (m *model) View() (view tea.View) {
	view.AltScreen = true
	defer func() {
		if fault := recover(); fault != nil {
			m.gate.show(noStep)
			view.Content = canvas.Clean(fmt.Sprint("Ctrl-C ", m.quitEffect(), ". This view failed: ", fault))
		}
	}()
	view.Content = m.frame().String()
	return view
}

// quitEffect says what the key to quit does here.
func (m *model) quitEffect() string {
	if m.remote != nil {
		return "leaves"
	}
	return "stops the run"
}
