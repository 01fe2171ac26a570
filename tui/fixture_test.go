package tui

import (
	"context"
	"strings"
	"testing"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

var testStart = time.Unix(1e9, 0)

// testScreen is a screen with a clock that the test moves, and a client that records its commands.
type testScreen struct {
	*model
	clock   time.Time
	sent    []sessions.Command
	looking []plots.Request
}

func (d *testScreen) Send(c sessions.Command) { d.sent = append(d.sent, c) }

func (d *testScreen) Snapshots() <-chan *sessions.Snapshot { return nil }

func (d *testScreen) Plot(looks ...plots.Request) { d.looking = looks }

func (d *testScreen) Close() {}

func newTestScreen(s *sessions.Snapshot, w, h int, opts Options) *testScreen {
	d := &testScreen{clock: testStart}
	d.model = newModel(context.Background(), d, opts)
	d.gate.now = func() time.Time { return d.clock }
	d.deliver(tea.WindowSizeMsg{Width: w, Height: h})
	d.deliver(s)
	return d
}

// deliver does what bubbletea does with a message, but lets a panic through.
func (d *testScreen) deliver(msg tea.Msg) {
	d.Update(msg)
	if d.fault != nil {
		panic(d.fault)
	}
	d.frame()
}

func (d *testScreen) wait(delay time.Duration) { d.clock = d.clock.Add(delay) }

// keys presses the named keys a second apart.
func (d *testScreen) keys(names string) {
	for name := range strings.FieldsSeq(names) {
		d.wait(time.Second)
		d.deliver(tuitest.Key(name))
	}
}

func (d *testScreen) text() string { return ansi.Strip(d.frame().String()) }

func (d *testScreen) shows(t *testing.T, wanted ...string) {
	t.Helper()
	screen := d.text()
	for _, text := range wanted {
		if !strings.Contains(strings.Join(strings.Fields(screen), " "), text) {
			t.Errorf("%q is not on the screen:\n%s", text, screen)
		}
	}
}

func inState(s *sessions.Snapshot, state sessions.State) *sessions.Snapshot {
	s.State, s.Approval = state, state == sessions.AwaitingApproval
	return s
}
