package tui

import (
	"reflect"
	"testing"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/internal/terminal"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

func (d *testScreen) hasSent(t *testing.T, want ...sessions.Command) {
	t.Helper()
	if !reflect.DeepEqual(d.sent, want) {
		t.Errorf("sent %#v, want %#v", d.sent, want)
	}
}

func waiting(id int) *sessions.Snapshot {
	s := inState(tuitest.Sample(3, 2, 30), sessions.AwaitingApproval)
	s.Next.ID = id
	return s
}

func TestKeysSendCommands(t *testing.T) {
	for _, c := range []struct {
		state sessions.State
		keys  string
		want  sessions.Command
	}{
		{sessions.Thinking, "space", sessions.Pause{}},
		{sessions.Paused, "p", sessions.Continue{}},
		{sessions.Paused, "s", sessions.SingleStep{}},
		{sessions.Thinking, "+", sessions.SetPace{Seconds: 0.1}},
		{sessions.Thinking, "-", sessions.SetPace{Seconds: 0.5}},
		{sessions.Thinking, "o up enter", sessions.SetSetting{Key: "oracle", Value: "descent"}},
		{sessions.Thinking, "o 1", sessions.SetSetting{Key: "oracle", Value: "random"}},
		{sessions.Thinking, "a", sessions.SetApproval{On: true}},
		{sessions.Finished, "r n b y", sessions.GoToBest{}},
		{sessions.Finished, "b esc r enter", sessions.GoToStart{}},
		{sessions.Finished, "e enter", sessions.ExtendBudget{By: 20}},
		{sessions.Finished, "e 0 enter backspace 7 enter", sessions.ExtendBudget{By: 7}},
		{sessions.Finished, "R up x enter", sessions.Exclude{Index: 29}},
		{sessions.Finished, "R x tab 1 0 enter", sessions.ExcludeRange{From: 10, Through: 30}},
		{sessions.Finished, "q", sessions.Stop{}},
		{sessions.Measuring, "q n q y", sessions.Stop{}},
		{sessions.AwaitingReadings, "q q", sessions.Stop{}},
		{sessions.AwaitingApproval, "y", sessions.Approve{ID: 41}},
		{sessions.AwaitingApproval, "l", sessions.Approve{ID: 41, RestOfLine: true}},
		{sessions.AwaitingApproval, "n", sessions.Reject{ID: 41}},
		{sessions.AwaitingApproval, "a y", sessions.Confirmed{Command: sessions.SetApproval{}}},
	} {
		t.Run(c.keys, func(t *testing.T) {
			d := newTestScreen(inState(tuitest.Sample(3, 2, 30), c.state), 80, 24, Options{})
			d.keys(c.keys)
			d.hasSent(t, c.want)
		})
	}
}

func TestCtrlCStopsWhateverIsInFront(t *testing.T) {
	for state := range sessions.Stopped {
		for _, before := range []string{"", "?", "e", "o", "q"} {
			d := newTestScreen(inState(tuitest.Sample(3, 2, 30), state), 80, 24, Options{})
			d.keys(before)
			d.sent = nil
			d.keys("ctrl+c")
			d.hasSent(t, sessions.Stop{Interrupt: true})
		}
	}
}

func TestOnlyAStepThatWasSeenIsLetThrough(t *testing.T) {
	for name, act := range map[string]func(d *testScreen, key tea.KeyPressMsg){
		"just drawn": func(d *testScreen, key tea.KeyPressMsg) { d.wait(armingDelay / 2); d.deliver(key) },
		"not yet drawn": func(d *testScreen, key tea.KeyPressMsg) {
			d.wait(time.Minute)
			d.Update(waiting(2))
			d.deliver(key)
		},
		"held down": func(d *testScreen, key tea.KeyPressMsg) {
			d.deliver(key)
			d.wait(660 * time.Millisecond)
			for range 100 {
				d.deliver(key)
				d.wait(90 * time.Millisecond)
			}
		},
		"pasted": func(d *testScreen, key tea.KeyPressMsg) {
			d.wait(time.Minute)
			d.deliver(tea.PasteMsg{Content: key.Text})
			d.deliver(tuitest.Key("x"))
			d.deliver(key)
		},
		"under the help": func(d *testScreen, key tea.KeyPressMsg) {
			d.keys("? " + key.String())
			d.wait(armingDelay / 2)
			d.deliver(tuitest.Key("l"))
		},
		"too small": func(d *testScreen, key tea.KeyPressMsg) {
			d.deliver(tea.WindowSizeMsg{Width: 80, Height: terminal.MinHeight - 1})
			d.keys(key.String())
		},
	} {
		for _, key := range []string{"y", "enter", "l"} {
			t.Run(name+" "+key, func(t *testing.T) {
				d := newTestScreen(waiting(1), 80, 24, Options{})
				act(d, tuitest.Key(key))
				d.hasSent(t)
				notice := "Not taken"
				if name == "too small" {
					notice = "Enlarge the window"
				}
				d.shows(t, notice)
			})
		}
	}
}

func TestTheFormMarksTheKnobsThatChangeSinceTheLastMeasurement(t *testing.T) {
	s := inState(tuitest.Sample(2, 1, 30), sessions.AwaitingReadings)
	s.Measurements[29].X, s.Present, s.Next.X = []float64{1, 2}, []float64{1, 3}, []float64{1, 3}
	newTestScreen(s, 80, 24, Options{}).shows(t, "* QUAD:LI21:202:BCTRL 3 kG QUAD:LI21:201:BCTRL 1 kG")
}

func TestManualReadings(t *testing.T) {
	open := func() *testScreen {
		return newTestScreen(inState(tuitest.Sample(3, 1, 30), sessions.AwaitingReadings), 80, 24, Options{})
	}
	for _, bad := range []string{"", "1,250", "12 mA", "nan", "inf", "0x10", "1_0", "1e999", "1\n2", "1.2.3"} {
		d := open()
		d.deliver(tea.PasteMsg{Content: bad})
		d.keys("down 1 enter")
		d.hasSent(t)
		if d.entry.problem == "" || d.entry.at != 0 {
			t.Errorf("%q was not refused", bad)
		}
	}

	d := open()
	d.shows(t, d.run.snap.Problem.Space[2].Text(d.run.snap.Next.X[2])+" kG")
	d.keys("a backspace - 2 e 3 enter . 7")
	d.shows(t, "past the limit ≤ 0.5")
	d.deliver(inState(tuitest.Sample(3, 1, 30), sessions.Paused))
	d.deliver(open().run.snap)
	d.keys("enter")
	d.hasSent(t, sessions.EnterReadings{ID: 41, Readings: map[string]float64{"energy": -2000, "loss1": 0.7}})

	d = open()
	d.keys("down 3 up f t r i p enter")
	d.hasSent(t, sessions.EnterReadings{ID: 41, Readings: map[string]float64{"loss1": 3}, Failure: "trip"})
}
