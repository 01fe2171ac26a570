// Package format writes a run's numbers and messages as text for the screen.
package format

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/plot"
)

// Sentence gives text a capital and a full stop.
func Sentence(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + strings.TrimSuffix(text[size:], ".") + "."
}

// RunSentence is Sentence for a message from the run: a name at its start stays as the user spelt it.
func RunSentence(s *sessions.Snapshot, text string) string {
	p := s.Problem
	starts := func(name string) bool { return strings.HasPrefix(text, name) }
	if slices.ContainsFunc(p.ObjectiveNames(), starts) || slices.ContainsFunc(s.Observables, starts) ||
		slices.ContainsFunc(p.Constraints, func(c engine.Constraint) bool { return starts(c.Name) }) ||
		slices.ContainsFunc(p.Space, func(v engine.Variable) bool { return starts(v.Name) }) {
		return strings.TrimSuffix(text, ".") + "."
	}
	return Sentence(text)
}

// Count writes a number with its noun, in the plural if need be.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// PadRight adds spaces until text is w cells wide.
func PadRight(text string, w int) string {
	return text + strings.Repeat(" ", max(w-canvas.Width(text), 0))
}

// Fit abbreviates or pads a name to w cells.
func Fit(name string, w int, fellows []string) string {
	return PadRight(canvas.Abbreviate(name, w, fellows), w)
}

// Knob abbreviates a knob's name so that it still differs from the run's others.
func Knob(s *sessions.Snapshot, name string, w int) string {
	return canvas.Abbreviate(name, w, s.Problem.Space.Names())
}

// Reading is Knob for a reading.
func Reading(s *sessions.Snapshot, name string, w int) string {
	return canvas.Abbreviate(name, w, snapshot.ReadingNames(s))
}

// Elapsed writes a time as a clock does: 0:07, 12:34, 1:02:03.
func Elapsed(d time.Duration) string {
	seconds := int(d.Seconds())
	if seconds >= 3600 {
		return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	}
	return fmt.Sprintf("%d:%02d", seconds/60, seconds%60)
}

// Age writes a time in its largest whole unit, and a second for any less.
func Age(d time.Duration) string {
	switch {
	case d >= 2*time.Hour:
		return fmt.Sprintf("%d h", d/time.Hour)
	case d >= 2*time.Minute:
		return fmt.Sprintf("%d min", d/time.Minute)
	}
	return fmt.Sprintf("%d s", max(d/time.Second, 1))
}

// WithUnit writes a knob's setting and its unit.
func WithUnit(v *engine.Variable, x float64) string {
	return strings.TrimSpace(Settings(v, x)[0] + " " + v.Unit)
}

// Goal is "maximize" or "minimize", for the objective of that name.
func Goal(s *sessions.Snapshot, name string) string {
	if slices.Contains(s.Problem.Objectives(), engine.Objective{Name: name, Maximize: true}) {
		return "maximize"
	}
	return "minimize"
}

// RegretMeaning says in a few words what a problem's regret measures.
func RegretMeaning(p *engine.Problem) string {
	if p.Several() {
		return "hypervolume missed"
	}
	return "gap to the optimum"
}

// Belief writes a mean to the digits that its deviation leaves meaningful.
func Belief(s *sessions.Snapshot, mean, sd float64, ascii bool) string {
	if !(sd > math.Abs(mean)*1e-13) || !engine.Finite(mean+sd) {
		return s.ObjectiveText(mean)
	}
	size := max(math.Abs(mean), sd)
	plusMinus := " ± "
	if ascii {
		plusMinus = " +/- "
	}
	return plot.Fixed(mean, sd/noiseSteps, size) + plusMinus + plot.Fixed(sd, sd/noiseSteps, size)
}

// noiseSteps gives a deviation two digits if it begins with 1 to 3, and otherwise one, as physicists' tables do.
const noiseSteps = 3.55

// Values returns what writes values of a reading: to the digits that its noise supports, or to four if that is
// unknown. A value that is past a limit never looks as if it were on it.
func Values(s *sessions.Snapshot, name string) func(float64) string {
	const mostDigits = 1e-7
	noise := record.Noise(s.Problem, name, s.Measurements)
	if math.IsNaN(noise) {
		noise = s.Looks.Noise(name)
	}
	step := noise / noiseSteps
	limits := snapshot.LimitsOn(s, name)
	return func(x float64) string {
		excess := max(x-limits.High, limits.Low-x)
		switch known := step > math.Abs(x)*mostDigits; {
		case excess > 0 && (known && excess < step || !known && excess < math.Abs(x)/1000):
			return plot.Fixed(x, max(excess, math.Abs(x)*mostDigits), math.Abs(x))
		case known:
			return plot.Fixed(x, step, max(math.Abs(x), step))
		}
		return plot.Number(x, 4)
	}
}

// Limit writes the finite sides of a limit.
func Limit(low, high float64) string {
	switch {
	case engine.Finite(low) && engine.Finite(high):
		return engine.Text(low) + " to " + engine.Text(high)
	case engine.Finite(low):
		return "≥ " + engine.Text(low)
	}
	return "≤ " + engine.Text(high)
}

// Settings writes settings of one knob alike: to a thousandth of its range, and finer where
// two of them would otherwise look the same. A NaN is left blank.
func Settings(v *engine.Variable, settings ...float64) []string {
	texts := make([]string, len(settings))
	resolution, size := (v.High-v.Low)/1000, max(math.Abs(v.Low), math.Abs(v.High))
	closest := math.Inf(1)
	for i, a := range settings {
		for _, b := range settings[:i] {
			scale := 1000 * resolution
			if v.Log {
				scale = max(a, b)
			}
			if gap := math.Abs(a-b) / scale; gap > 1e-7 {
				closest = min(closest, gap)
			}
		}
	}
	for i, x := range settings {
		switch {
		case !engine.Finite(x):
		case v.Labels != nil || v.Count() > 0 && len(v.Text(x)) <= 12:
			texts[i] = v.Text(x)
		case v.Log:
			texts[i] = plot.Number(x, 1+int(math.Ceil(-math.Log10(min(closest, 1e-3)))))
		default:
			texts[i] = plot.Fixed(x, resolution*min(closest*1000, 1), size)
		}
	}
	return texts
}

// SettingsAt is Settings for knob i of some points, which may be nil. It says so where the knob is inactive.
func SettingsAt(space engine.Space, i int, points ...engine.Point) []string {
	settings := make([]float64, len(points))
	for k, x := range points {
		settings[k] = sentSetting(space, i, x)
	}
	texts := Settings(&space[i], settings...)
	for k, x := range points {
		if i < len(x) && !space.Active(i, x) {
			texts[k] = engine.Inactive
		}
	}
	return texts
}

// ChangeAt is Change for knob i between two points, which may be nil.
func ChangeAt(space engine.Space, i int, from, to engine.Point) string {
	return Change(&space[i], sentSetting(space, i, from), sentSetting(space, i, to))
}

func sentSetting(space engine.Space, i int, x engine.Point) float64 {
	if i >= len(x) || !space.Active(i, x) {
		return math.NaN()
	}
	return x[i]
}

// Change says by how much a knob moves, and is empty if it does not or has no order.
func Change(v *engine.Variable, from, to float64) string {
	if v.Labels != nil || from == to || !engine.Finite(to-from) {
		return ""
	}
	change := to - from
	sign := ""
	if change > 0 {
		sign = "+"
	}
	if v.Log || v.Count() > 0 {
		return sign + plot.Number(change, 4)
	}
	resolution := min((v.High-v.Low)/1000, math.Abs(change))
	size := v.High - v.Low
	if resolution < 1e-7 {
		size = 0
	}
	return sign + plot.Fixed(change, resolution, size)
}

// RangeEnd writes an end of a knob's range, with more digits if the range is narrow for its size.
func RangeEnd(v *engine.Variable, end float64) string {
	if span := v.High - v.Low; span < math.Abs(end)/1000 {
		return engine.Rounded(end, span/1000)
	}
	return plot.Number(end, 6)
}
