package tui

import (
	"reflect"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
)

func replayed(measurements int) *sessions.Snapshot {
	s := sample(4, 1, measurements)
	s.Replay, s.Approval = &sessions.Playhead{Length: measurements + 60}, true
	return s
}

func TestReplayKeysMoveThePlayhead(t *testing.T) {
	d := newDesk(replayed(40), 80, 24, Options{})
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
		d := newDesk(replayed(40), 80, 24, Options{})
		if d.press(keyNamed(keys)); d.fault != want {
			t.Errorf("%s ends with %v", keys, d.fault)
		}
	}
}

func TestImportedRowsAreNotStepsOfTheChart(t *testing.T) {
	s := sample(4, 1, 40)
	for i := range 30 {
		s.Measurements[i].Imported = true
	}
	steps, readings := newDesk(s, 80, 24, Options{}).digest.points(readingSeries)
	if len(steps) == 0 || steps[0] != 1 || steps[len(steps)-1] > 10 || readings[0] != s.Measurements[30].Objective {
		t.Errorf("the chart has %v at steps %v", readings, steps)
	}
}

func TestAReplayHasNoKeyForTheMachine(t *testing.T) {
	d := newDesk(replayed(40), 140, 45, Options{})
	if d.keys("y enter n l a o b r e m"); d.sent != nil || d.prompt != nil {
		t.Errorf("sent %#v, asked %v", d.sent, d.prompt)
	}
	d.keys("?")
	d.shows(t, "leave the replay")
	if help := d.text(); strings.Contains(help, "approve") || strings.Contains(help, "move the knobs") {
		t.Errorf("the help offers to operate:\n%s", help)
	}
}

func TestAReplayDrawsAtAnySize(t *testing.T) {
	for _, s := range []*sessions.Snapshot{replayed(0), replayed(40)} {
		d := newDesk(s, 0, 0, Options{ASCII: true})
		for w := 0; w < 200; w += 25 {
			for h := 0; h < 50; h += 7 {
				d.deliver(tea.WindowSizeMsg{Width: w, Height: h})
				if d.keys("tab"); w > 0 && h > 0 {
					d.shows(t, "REPLAY")
				}
			}
		}
	}
}

func TestGoingBackDigestsAsAFreshStartWould(t *testing.T) {
	all := sample(1, 0, 5000).Measurements
	var moved digest
	for _, n := range []int{5000, 4999, 4097, 4096, 4500, 2049, 700, 600, 5000} {
		var fresh digest
		moved.update(all[:n])
		if fresh.update(all[:n]); !reflect.DeepEqual(moved, fresh) {
			t.Errorf("the digests of %d measurements differ", n)
		}
	}
}

// BenchmarkReplayFrame steps backwards through a long run.
func BenchmarkReplayFrame(b *testing.B) {
	s := replayed(100_000)
	d := newDesk(s, 140, 45, Options{})
	for b.Loop() {
		s.Measurements = s.Measurements[:len(s.Measurements)-1]
		d.Update(s)
		d.View()
	}
}
