package tui

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/charmbracelet/colorprofile"
	"github.com/charmbracelet/x/ansi"
	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/terminal"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

func TestOverviewNamesWhatItShows(t *testing.T) {
	s := tuitest.Sample(8, 3, 120)
	s.Measurements[5].Failure, s.Measurements[50].Crossed, s.Failed, s.Violations = "timeout", true, 1, 1
	for _, size := range [][2]int{{80, 24}, {200, 60}} {
		d := newTestScreen(s, size[0], size[1], Options{})
		d.shows(t, "readings", "best so far", "× failed", "! crossed a limit", "energy to maximize", "loss1 must stay ≤ 0.5", "predicted safe", "512.4 ± 2.1")
	}
	s.Optimum = 515
	newTestScreen(s, 80, 24, Options{}).shows(t, "Regret gap to the optimum", "10┤")
}

func TestApprovalShowsMovesAndMargins(t *testing.T) {
	s := waiting(1)
	s.Present, s.Next.X = engine.Point{1, 2, 3}, engine.Point{1, 2.5, 2.9996}
	s.Next.Margins[0].Pessimistic = -0.01
	newTestScreen(s, 80, 24, Options{}).shows(t, "2 knobs", "2.50 +0.50", "2.9996 -0.0004", "0.281 ! -0.01", "0.301 0.082")
}

func TestEverythingCanBeReached(t *testing.T) {
	s := tuitest.Sample(100, 12, 30)
	for i := range 200 {
		s.Events = append(s.Events, sessions.Event{Text: fmt.Sprintf("event %d.", i)})
	}
	d, seen := newTestScreen(s, 80, 24, Options{}), ""
	for _, tab := range []string{"2", "3", "5"} {
		d.keys(tab)
		for range 15 {
			seen += d.text()
			page := "pgdown"
			if tab == "5" {
				page = "pgup"
			}
			d.keys(page)
		}
	}
	wanted := []string{"origin", "start", "event 0.", "event 199."}
	for _, v := range s.Problem.Space {
		wanted = append(wanted, v.Name)
	}
	for _, c := range s.Problem.Constraints {
		wanted = append(wanted, c.Name+" must")
	}
	for _, text := range wanted {
		if !strings.Contains(seen, text) {
			t.Errorf("%q never showed", text)
		}
	}
}

func TestReasonsAndWarningsAreWhole(t *testing.T) {
	s := tuitest.Sample(3, 1, 30)
	s.Reason, s.Warnings = strings.Repeat("loss1 was crossed, ", 9)+"so check it", []string{strings.Repeat("Outside the band, ", 8) + "often"}
	newTestScreen(s, 80, 24, Options{}).shows(t, s.Reason, s.Warnings[0])
}

func TestOneKnobsAxisIsInItsUnitsAndRises(t *testing.T) {
	s := tuitest.Sample(1, 0, 30)
	s.Problem.Space[0] = engine.Variable{Name: "rate", Unit: "Hz", Low: 1e-6, High: 1e-2, Log: true}
	s.Line.Knob, s.Line.Direction, s.Line.Origin, s.Line.Along = 0, []float64{-1}, engine.Point{s.Problem.Space[0].Decode(0.55)}, s.Line.T
	d := newTestScreen(s, 80, 24, Options{})
	d.keys("2")
	d.shows(t, "along rate", "1e-5 1e-4 0.001 0.01")
}

func TestTheSafeBandIsTintedAndTheLimitIsWhole(t *testing.T) {
	for _, background := range []canvas.Background{canvas.Unknown, canvas.Dark, canvas.Light} {
		d := newTestScreen(tuitest.Sample(3, 1, 30), 100, 30, Options{})
		d.display.SetColours(colorprofile.ANSI256, background)
		d.keys("2")
		screen, cells := d.frame(), map[canvas.Style]int{}
		for i := range screen.W * screen.H {
			style := screen.At(i%screen.W, i/screen.W).Style
			cells[style&(canvas.Shaded|canvas.Banded)]++
			cells[style%canvas.Bold]++
		}
		if cells[canvas.Shaded] < 80 || cells[canvas.Banded] < 80 || cells[canvas.Bad] < 92 || !strings.Contains(screen.String(), "48;5;") {
			t.Errorf("background %d has %v", background, cells)
		}
	}
}

func TestTheApprovalPanelFitsItsStep(t *testing.T) {
	s := inState(tuitest.Sample(40, 1, 30), sessions.AwaitingApproval)
	copy(s.Next.X[1:], s.Present[1:])
	_, panel, _ := strings.Cut(newTestScreen(s, 120, 40, Options{}).text(), "╭")
	panel, _, _ = strings.Cut(panel, "╯")
	if strings.Count(panel, "\n") != 4 {
		t.Errorf("one knob and one limit took:\n%s", panel)
	}
}

var oddNumber = rapid.SampledFrom([]float64{1, 0, -1, 1e-19, 1e12, 1e15, 1e305, -1e305, 5e-324, math.NaN(), math.Inf(1), math.Inf(-1)})

// awkward draws a run with extreme numbers, unruly text and missing parts.
func awkward(t *rapid.T, text string) *sessions.Snapshot {
	s := tuitest.Sample(rapid.SampledFrom([]int{1, 3, 100}).Draw(t, "knobs"), rapid.IntRange(0, 9).Draw(t, "limits"), rapid.IntRange(0, 50).Draw(t, "n"))
	inState(s, sessions.State(rapid.IntRange(0, int(sessions.Finished)).Draw(t, "state")))
	scale, shift := oddNumber.Draw(t, "scale"), oddNumber.Draw(t, "shift")
	numbers := []*float64{&s.Best.Objective, &s.Best.SD, &s.Next.Expected.SD, &s.Next.X[0], &s.Best.X[0], &s.Line.SafeLow, &s.Line.Next}
	for i := range s.Measurements {
		r := &s.Measurements[i]
		numbers = append(numbers, &r.Objective, &r.Regret, &r.RegretBound, &r.BestReading)
	}
	for i := range s.Slices {
		slice := &s.Slices[i]
		slice.Name, numbers = text, append(numbers, &slice.High, &slice.Marks[0].Value)
		for k := range slice.Mean {
			numbers = append(numbers, &slice.Mean[k], &slice.Lower[k], &slice.Upper[k])
		}
	}
	for _, x := range numbers {
		*x = *x*scale + shift
	}
	s.Optimum = oddNumber.Draw(t, "optimum")
	s.Problem.Name, s.Problem.Objective.Name, s.Reason, s.Next.Why, s.Events[0].Text, s.Warnings = text, text, text, text, text, []string{text}
	s.Problem.Space[0] = rapid.SampledFrom([]engine.Variable{
		{Name: text, Unit: text, Low: -1e12, High: 1e12}, {Low: 1e-19, High: 1, Log: true}, {Low: 2, High: 2}, {Low: 1e12, High: 1e12 + 1e-3},
	}).Draw(t, "variable")
	if rapid.IntRange(0, 2).Draw(t, "search") == 0 {
		tuitest.AddSearchPictures(t, s, func(v float64) float64 { return v*scale + shift })
	}
	switch rapid.IntRange(0, 3).Draw(t, "shape") {
	case 0:
		s.Line, s.Slices, s.Next, s.Best, s.Start, s.Present, s.Oracles = nil, nil, nil, nil, nil, nil, nil
	case 1:
		s.Line.Knob, s.Line.Along = 0, s.Line.T
	}
	return s
}

func TestAnyRunFillsAnyScreenExactly(t *testing.T) {
	texts := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{
		"\x1b[2J\x1b]0;x\a\r\n\b\u009b31m", "四重極磁石の電流" + strings.Repeat("長", 60), "👩‍🔬🇨🇭e\u0301\u202e\xff", strings.Repeat("word ", 500),
	}))
	keys := rapid.SliceOfN(rapid.SampledFrom(strings.Fields("2 3 4 5 right x v t ? o e b q z esc end down enter")), 0, 4)
	rapid.Check(t, func(t *rapid.T) {
		ascii, text := rapid.Bool().Draw(t, "ascii"), texts.Draw(t, "text")
		size := func(name string, least, most int) int {
			return rapid.OneOf(rapid.IntRange(0, most), rapid.IntRange(least, most), rapid.Just(most/2)).Draw(t, name)
		}
		w, h := size("w", terminal.MinWidth, 220), size("h", terminal.MinHeight, 70)
		shown := text
		if ascii {
			shown = "plain"
		}
		s := awkward(t, shown)
		if s.Offers == 0 && rapid.Bool().Draw(t, "model") {
			s.Offers |= modelLooks
		}
		d := newTestScreen(s, w, h, Options{ASCII: ascii})
		d.keys(strings.Join(keys.Draw(t, "keys"), " "))
		scale, shift := oddNumber.Draw(t, "picture scale"), oddNumber.Draw(t, "picture shift")
		d.answerLooks(rapid.IntRange(0, 20).Draw(t, "spots"), func(v float64) float64 { return v*scale + shift })
		screen := strings.NewReplacer("\x1b[0m", "", "\x1b[0;1m", "", "\x1b[0;1;7m", "", "\x1b[0;7m", "").Replace(d.frame().String())
		rows := strings.Split(screen, "\n")
		if len(rows) != max(h, 1) {
			t.Fatalf("%d rows", len(rows))
		}
		for _, row := range rows[:h] {
			if ansi.StringWidth(row) != w || strings.ContainsFunc(row, func(r rune) bool { return !unicode.IsPrint(r) || ascii && r > '~' }) {
				t.Fatalf("bad row %q", row)
			}
		}
	})
}

func TestALongRunDraws(t *testing.T) {
	newTestScreen(tuitest.Sample(8, 3, 100_000), 80, 24, Options{}).shows(t, "100000/200000", "best so far")
}

// facility is a run of the size of a whole machine's.
func facility() *sessions.Snapshot {
	s := tuitest.Sample(100, 250, 600)
	for i := range s.Problem.Constraints {
		name := "BEAM_LOSS_MONITOR:" + lossMonitor(i)
		s.Problem.Constraints[i].Name, s.Slices[i+1].Name, s.Next.Margins[i].Limit.Name = name, name, name
	}
	for k := range s.Measurements {
		m := &s.Measurements[k]
		m.X, m.Readings = s.Present, map[string]float64{"energy": m.Objective}
		for i, c := range s.Problem.Constraints {
			m.Readings[c.Name] = 0.2 + 0.1*math.Sin(float64(k*i))
		}
		m.Time = testStart.Add(time.Duration(k-4000) * time.Second)
	}
	s.Scan = &record.Scan{Beginning: record.Beginning{Origin: s.Present, Measurements: 570}, Settings: []float64{-20, 20}}
	s.Live = &sessions.Live{Astray: make([]bool, 100)}
	s.Live.Knobs, s.Live.Readings = slices.Repeat([]objectives.Sample{{Value: 1, At: testStart}}, 100), map[string]objectives.Sample{}
	s.Looks.Names = snapshot.ReadingNames(s)
	for _, name := range s.Looks.Names {
		s.Live.Readings[name] = objectives.Sample{Value: 0.25, At: testStart}
	}
	for k := range 3400 {
		values := slices.Repeat([]float64{0.2 + 0.1*math.Sin(float64(k))}, len(s.Looks.Names))
		s.Looks.Rows = append(s.Looks.Rows, sessions.LookRow{Time: testStart.Add(time.Duration(k-3400) * time.Second), Values: values})
	}
	return s
}

// BenchmarkFacilityFrame draws each view with 100 knobs and 250 limits. A frame must take under 5 ms.
func BenchmarkFacilityFrame(b *testing.B) {
	s := facility()
	for _, size := range [][2]int{{80, 24}, {140, 45}} {
		d := newTestScreen(s, size[0], size[1], Options{})
		d.display.SetColours(colorprofile.TrueColor, canvas.Dark)
		draw := func(name string, state sessions.State) {
			inState(s, state)
			b.Run(fmt.Sprintf("%dx%d/%s", size[0], size[1], name), func(b *testing.B) {
				for b.Loop() {
					d.View()
				}
			})
		}
		d.tabs.Chosen = ""
		draw("approving", sessions.AwaitingApproval)
		offered, _ := d.tabs.Offered(s)
		for _, v := range offered {
			d.tabs.Chosen = v.Name()
			draw(v.Name(), sessions.Paused)
		}
		d.tabs.Chosen = "Knobs"
		d.keys("f")
		draw("picker", sessions.Paused)
	}
}

func BenchmarkFrame(b *testing.B) {
	for _, n := range []int{600, 100_000} {
		b.Run(fmt.Sprint("140x45/measurements=", n), func(b *testing.B) {
			d := newTestScreen(tuitest.Sample(40, 6, n), 140, 45, Options{})
			d.display.SetColours(colorprofile.TrueColor, canvas.Dark)
			for b.Loop() {
				d.View()
			}
		})
	}
}
