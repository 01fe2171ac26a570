package tui

import (
	"math"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/colorprofile"
	"github.com/charmbracelet/x/ansi"

	"github.com/vernier/vernier/sessions/race"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/terminal"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

func newRaceScreen(t testing.TB, w, h int, opts Options) *raceScreen {
	r := &raceScreen{ctx: t.Context(), display: terminal.NewDisplay(opts.ASCII), config: race.Config{Problem: "safe-camelback", Budget: 20}}
	if err := r.restart(1); err != nil {
		t.Fatal(err)
	}
	r.Update(tea.WindowSizeMsg{Width: w, Height: h})
	return r
}

// play presses a key, and carries out all that follows from it.
func (r *raceScreen) play(key string) string {
	for _, cmd := r.Update(tuitest.Key(key)); cmd != nil; {
		_, cmd = r.Update(cmd())
	}
	return ansi.Strip(r.View().Content)
}

func mustShow(t *testing.T, screen string, wanted ...string) {
	t.Helper()
	for _, text := range wanted {
		if !strings.Contains(strings.Join(strings.Fields(screen), " "), text) {
			t.Errorf("%q is not on the screen:\n%s", text, screen)
		}
	}
}

func TestARaceIsSteppedFinishedAndRunAgain(t *testing.T) {
	r := newRaceScreen(t, 80, 24, Options{ASCII: true})
	r.play("s")
	mustShow(t, r.play("s"), "PAUSED", "2/20", "seed 1", "space go on")
	end := r.play("space")
	mustShow(t, end, "FINISHED", "20/20", "regret crossed computing", "A safe", "D random", "safety off")
	chart := strings.Join(strings.Split(end, "\n")[3:16], "\n")
	mustShow(t, chart, "A", "B", "C", "D")
	if strings.ContainsFunc(end, func(r rune) bool { return r > '~' }) {
		t.Errorf("not ASCII:\n%s", end)
	}
	mustShow(t, r.play("n"), "seed 2", "FINISHED")
}

func TestARoundOfAnAbandonedRaceIsIgnored(t *testing.T) {
	r := newRaceScreen(t, 80, 24, Options{})
	late := r.press("s")()
	r.press("n")
	r.Update(late)
	if r.board.Step != 0 || r.board.Seed != 2 {
		t.Errorf("the board is %+v", r.board)
	}
}

func longRace(steps int) *race.Board {
	b := &race.Board{Problem: "branin", Limited: true, Step: steps, Budget: steps}
	for lane := range race.MaxEntrants {
		s := race.Standing{Label: strings.Repeat("linebo:oracle=random", lane+1), Ended: "nothing is left"}
		for i := range steps {
			s.Regrets = append(s.Regrets, []float64{math.Exp(-9 * float64(i) / float64(steps)), 0, math.NaN(), 2 + math.Sin(float64(i))}[lane])
		}
		b.Standings = append(b.Standings, s)
	}
	return b
}

func TestARaceDrawsAtAnySize(t *testing.T) {
	r := newRaceScreen(t, 0, 0, Options{})
	for _, r.board = range []*race.Board{r.board, longRace(1), longRace(3000)} {
		for w := 0; w < 200; w += 10 {
			for h := 0; h < 50; h += 7 {
				r.Update(tea.WindowSizeMsg{Width: w, Height: h})
				if screen := ansi.Strip(r.View().Content); w >= terminal.MinWidth && h >= terminal.MinHeight {
					mustShow(t, screen, "regret", "q leave")
				}
			}
		}
	}
}

func BenchmarkRaceFrame(b *testing.B) {
	r := &raceScreen{display: terminal.NewDisplay(false), board: longRace(100_000)}
	r.display.SetColours(colorprofile.TrueColor, canvas.Dark)
	r.Update(tea.WindowSizeMsg{Width: 140, Height: 45})
	for b.Loop() {
		r.View()
	}
}
