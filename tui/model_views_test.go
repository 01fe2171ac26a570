package tui

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/charmbracelet/colorprofile"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

const modelLooks = plots.MapKind | plots.SectionKind | plots.ModelKind | plots.TruthKind

// modelled is a simulation whose method has a model, with lines or without.
func modelled(knobs int, lines bool) *sessions.Snapshot {
	s := tuitest.Sample(knobs, 1, 600)
	s.Offers = modelLooks
	if !lines {
		s.Line, s.Slices, s.Oracles = nil, nil, nil
	}
	return s
}

func tabulate(n int, f func(float64) float64) (values []float64) {
	for i := range n {
		values = append(values, f(float64(i)/float64(max(n-1, 1))))
	}
	return values
}

func same(v float64) float64 { return v }

// answerLooks plays the run's part with a hill at (0.75, 0.75), whose values pass through warp.
func (d *testScreen) answerLooks(spots int, warp func(float64) float64) {
	hill := func(x, y float64) float64 { return warp(500 - 400*math.Hypot(x-0.75, y-0.75)) }
	along := func(n int, by float64) []float64 {
		return tabulate(n, func(x float64) float64 { return hill(x, 0.75) + by })
	}
	var seen []plots.Marker
	diagnosis := &plots.Diagnosis{Noise: warp(4), Bands: []plots.Coverage{{Should: 0.5, Held: spots / 4, Verdict: -1}, {Should: 0.95, Held: spots * 9 / 10}}}
	rng := engine.Stream(2, 0)
	for i := range spots {
		x, y := rng.Float64(), rng.Float64()
		seen = append(seen, plots.Marker{X: x, Y: y, Value: hill(x, y), Near: i%2 == 0})
		diagnosis.Forecasts = append(diagnosis.Forecasts, plots.Forecast{Predicted: hill(x, y), Measured: hill(x+0.1, y), Held: i%10 > 0})
	}
	for k := range d.run.snap.Problem.Space {
		diagnosis.Weights = append(diagnosis.Weights, float64(k%3)/2)
		diagnosis.Lengthscales = append(diagnosis.Lengthscales, 0.2/diagnosis.Weights[k])
	}
	if d.run.snap.Plots == nil {
		d.run.snap.Plots = map[plots.Request]*plots.Plot{}
	}
	for _, look := range d.looking {
		picture := &plots.Plot{}
		switch look.Kind {
		case plots.MapKind:
			m := &plots.Map{X: tabulate(look.W, same), Y: tabulate(look.H, same), OnLine: true, Markers: seen, Segments: []plots.Segment{
				{Number: 6, From: [2]float64{0, 0.1}, To: [2]float64{1, 0.1}}, {Number: 7, From: [2]float64{0, 0.3}, To: [2]float64{1, 0.3}},
			}}
			for _, y := range m.Y {
				for _, x := range m.X {
					m.Mean, m.Room = append(m.Mean, hill(x, y)), append(m.Room, hill(x, y)-420)
				}
			}
			picture.Map = m
			if look.Truth {
				m.Truth, m.TrueRoom = m.Mean, m.Room
			}
		case plots.SectionKind:
			n := look.W
			var truth []float64
			if look.Truth {
				truth = along(n, 50)
			}
			s := &plots.Section{
				At: tabulate(n, same), Mean: along(n, 0), Lower: along(n, -20), Upper: along(n, 20), Floor: along(n, -90), Ceiling: along(n, 90),
				Acquisition: along(n, 0), AcquisitionName: "expected improvement", Markers: seen, Truth: truth,
			}
			for _, x := range s.At {
				s.RuledOut = append(s.RuledOut, x < 0.25)
			}
			picture.Section = s
		case plots.ModelKind:
			picture.Model = diagnosis
		case plots.TruthKind:
			picture.Truth = &plots.LineTruth{Line: 7, T: []float64{-0.4, 0.5}, Readings: map[string][]float64{"energy": {warp(490), warp(490)}}}
		default:
			continue
		}
		d.run.snap.Plots[look] = picture
	}
}

// pressAndAnswer presses keys, and answers the looks that follow.
func (d *testScreen) pressAndAnswer(keys string) {
	d.keys(keys)
	d.answerLooks(20, same)
}

func TestAScreenLooksOnlyAtWhatItShows(t *testing.T) {
	s := modelled(4, true)
	s.Line.Direction = []float64{0, 0.8, 0.1, -0.6}
	d := newTestScreen(s, 80, 24, Options{})
	for _, step := range []struct {
		keys string
		x, y int
	}{{"3", 1, 3}, {"x", 2, 3}, {"x", 0, 3}, {"V", 0, 2}, {"f", 1, 3}} {
		d.keys(step.keys)
		if len(d.looking) != 1 || d.looking[0].X != step.x || d.looking[0].Y != step.y {
			t.Fatalf("after %s it looks at %+v", step.keys, d.looking)
		}
	}
	d.keys("7")
	if len(d.looking) != 0 {
		t.Errorf("the log looks at %+v", d.looking)
	}
}

func TestTheMapExplainsItself(t *testing.T) {
	for _, size := range [][2]int{{80, 24}, {140, 45}} {
		d := newTestScreen(modelled(3, true), size[0], size[1], Options{ASCII: true})
		d.keys("3")
		d.shows(t, "appears here")
		d.pressAndAnswer("")
		d.shows(t, "Map of energy", "1 other knob at the line's origin", "better", "line 7", "earlier lines", "++ predicted safe edge", "(kG)", "%%%%", "****", "+++")
		d.pressAndAnswer("t")
		d.shows(t, "model ^", "truth ^")
		d.keys("?")
		d.shows(t, "mean over two knobs", "next knob across")
	}
}

func TestTheBetterEndOfAMapIsTheBrighter(t *testing.T) {
	for _, maximize := range []bool{true, false} {
		s := modelled(2, false)
		s.Problem.Objective.Maximize, s.Best, s.Next = maximize, nil, nil
		d := newTestScreen(s, 80, 24, Options{})
		d.display.SetColours(colorprofile.ANSI256, canvas.Dark)
		d.keys("3")
		d.answerLooks(0, same)
		screen := d.frame()
		top, foot := screen.At(51, 8).Style, screen.At(8, 19).Style
		if top == foot || (top > foot) != maximize || !strings.Contains(screen.String(), "48;5;229") {
			t.Errorf("maximize %v: the top has style %d and the foot %d", maximize, top, foot)
		}
	}
}

func TestTheSliceShowsAcquisitionAndWhatIsRuledOut(t *testing.T) {
	d := newTestScreen(modelled(3, false), 80, 24, Options{ASCII: true})
	d.pressAndAnswer("")
	d.shows(t, "Slice along", "acquisition expected improvement", "envelope", "ruled out")
	d.pressAndAnswer("2 x t")
	d.shows(t, "along QUAD:LI21:202:BCTRL", "~~ truth", "~~~")
	rows := strings.Split(d.text(), "\n")
	axis := slices.IndexFunc(rows, func(row string) bool { return strings.Contains(row, "+///") })
	if n := strings.Count(rows[axis], "/"); n < 17 || n > 20 {
		t.Errorf("a quarter of 74 columns is ruled out, not %d", n)
	}
	if peak := rows[axis-3]; peak[6+55] != '|' || peak[6+5] != ' ' {
		t.Errorf("the acquisition should peak three quarters of the way:\n%s", d.text())
	}
}

func TestTheLineShowsTheTruthOfItsOwnLineOnly(t *testing.T) {
	d := newTestScreen(modelled(3, true), 80, 24, Options{ASCII: true})
	d.pressAndAnswer("2 t")
	d.shows(t, "~~ truth", "~~~~~~")
	d.run.snap.Line.Number++
	if strings.Contains(d.text(), "~~~") {
		t.Error("an earlier line's truth is on the screen")
	}
}

func TestTheModelViewRanksKnobsAndJudgesTheBand(t *testing.T) {
	d := newTestScreen(modelled(3, false), 80, 24, Options{})
	d.pressAndAnswer("4")
	d.shows(t, "no effect", "50% 25%", "95% 90%", "of 20", "too narrow", "predicted beforehand", "× outside")
	if text := d.text(); strings.Index(text, "203") > strings.Index(text, "202") || strings.Index(text, "202") > strings.Index(text, "201") {
		t.Errorf("the knobs are not ranked:\n%s", text)
	}
}

func TestALargeOffsetHidesNoProgress(t *testing.T) {
	s := tuitest.Sample(1, 0, 30)
	for i := range s.Measurements {
		s.Measurements[i].Objective = 4999999 + float64(i)/10
	}
	s.Best.Objective, s.Best.SD = 4999999.0712, 0
	s.Problem.Space[0].Low, s.Problem.Space[0].High = 499654000.25, 499654000.75
	d := newTestScreen(s, 200, 45, Options{})
	d.shows(t, "4999999.0712", "4999999.5┤")
	d.keys("3")
	d.shows(t, "499654000.25", "499654000.75")
}

func BenchmarkModelViews(b *testing.B) {
	for _, c := range [][2]string{{"map", "3"}, {"map+truth", "3 t"}, {"slice", "2 t"}, {"model", "4"}} {
		b.Run("140x45/"+c[0], func(b *testing.B) {
			d := newTestScreen(modelled(40, false), 140, 45, Options{})
			d.display.SetColours(colorprofile.TrueColor, canvas.Dark)
			d.keys(c[1])
			d.answerLooks(500, same)
			for b.Loop() {
				d.View()
			}
		})
	}
}
