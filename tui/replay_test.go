package tui

import (
	"reflect"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

func replayed(measurements int) *sessions.Snapshot {
	s := tuitest.Sample(4, 1, measurements)
	s.Replay, s.Approval = &sessions.Playhead{Length: measurements + 60}, true
	return s
}

func TestReplayKeysMoveThePlayhead(t *testing.T) {
	d := newTestScreen(replayed(40), 80, 24, Options{})
	d.shows(t, "REPLAY Step 41: widen the safe interval.", "40/100", "← → step", "space play", "q quit")
	d.keys("right < ] end g 7 7 7 enter")
	d.shows(t, "from 0 to 100")
	d.keys("backspace enter space + q")
	want := []sessions.Command{
		sessions.Skip{By: 1}, sessions.Skip{By: -10}, sessions.SkipLine{}, sessions.Seek{To: 100}, sessions.Seek{To: 77},
		sessions.Continue{}, sessions.SetPace{Seconds: 0.1}, sessions.Stop{},
	}
	if !reflect.DeepEqual(d.sent, want) {
		t.Errorf("sent %#v", d.sent)
	}
}

func TestOnlyCtrlCInterruptsAReplay(t *testing.T) {
	for keys, want := range map[string]error{"q": nil, "ctrl+c": ErrInterrupted} {
		d := newTestScreen(replayed(40), 80, 24, Options{})
		d.press(tuitest.Key(keys))
		if d.fault != want {
			t.Errorf("%s ends with %v", keys, d.fault)
		}
	}
}

func TestAReplayHasNoKeyForTheMachine(t *testing.T) {
	d := newTestScreen(replayed(40), 140, 45, Options{})
	d.keys("y enter n l a o b r e m")
	if d.sent != nil || d.dialog.prompt != nil {
		t.Errorf("sent %#v, asked %v", d.sent, d.dialog.prompt)
	}
	d.keys("?")
	d.shows(t, "leave the replay")
	if help := d.text(); strings.Contains(help, "approve") || strings.Contains(help, "move the knobs") {
		t.Errorf("the help offers to operate:\n%s", help)
	}
}

func TestAReplayDrawsAtAnySize(t *testing.T) {
	for _, s := range []*sessions.Snapshot{replayed(0), replayed(40)} {
		d := newTestScreen(s, 0, 0, Options{ASCII: true})
		for w := 0; w < 200; w += 25 {
			for h := 0; h < 50; h += 7 {
				d.deliver(tea.WindowSizeMsg{Width: w, Height: h})
				d.keys("tab")
				if w > 0 && h > 0 {
					d.shows(t, "REPLAY")
				}
			}
		}
	}
}

// BenchmarkReplayFrame steps backwards through a long run.
func BenchmarkReplayFrame(b *testing.B) {
	s := replayed(100_000)
	d := newTestScreen(s, 140, 45, Options{})
	for b.Loop() {
		s.Measurements = s.Measurements[:len(s.Measurements)-1]
		d.Update(s)
		d.View()
	}
}
