package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/verdict"
	"github.com/vernier/vernier/sessions/record"
)

// OnGain says, in a sentence or a few, whether the best point is better than the start, and how that is known.
// Confirm is the flag or key that asks for fresh pairs.
func (f *Findings) OnGain(confirm string) []string {
	r := &f.run
	sentences := []string{f.headline()}
	switch planned := r.Pairs.Count(); {
	case f.contradicted:
	case f.Pairs > 0 && f.bestIsStart():
		sentences = append(sentences, fmt.Sprintf("The search's favourite proved worse than the start in %d fresh pairs.", f.Pairs))
	case f.Pairs > 0 && f.Pairs < planned && !r.Pairs.Open():
		sentences = append(sentences, fmt.Sprintf("That rests on %d fresh pairs. The other %d were called off, failed or are left out.", f.Pairs, planned-f.Pairs))
	case f.Pairs > 0 && f.Pairs < planned:
		sentences = append(sentences, fmt.Sprintf("That rests on %d fresh pairs, of %d planned.", f.Pairs, planned))
	case f.Pairs > 0:
		sentences = append(sentences, fmt.Sprintf("That rests on %d fresh pairs of the two.", f.Pairs))
	case f.Effect == verdict.Drift:
		sentences = append(sentences, "The readings follow the time more than the knobs. Fresh pairs ("+confirm+") would tell the two apart.")
	case f.Gain.Clear() && f.Effect == verdict.SeenOrDrift:
		sentences = append(sentences, "A drift could explain the readings as well. Fresh pairs ("+confirm+") would tell.")
	case f.Gain.Low < f.Gain.High:
		sentences = append(sentences, "That is the model's estimate. Fresh pairs ("+confirm+") would test it.")
	}
	if !r.Task.Safe && r.Start != nil && r.PastLimit(r.Start) && !f.bestIsStart() {
		sentences = append(sentences, "The start was past a limit.")
	}
	return sentences
}

func (f *Findings) bestIsStart() bool { return slices.Equal(f.run.Best.X, f.run.Start) }

func (f *Findings) headline() string {
	g, objective := f.Gain, f.run.Problem.Objective
	size := f.amount(g.Mean)
	if g.Low < g.High {
		size += fmt.Sprintf(" (95%% interval: %s to %s)", f.figure(g.Low), f.figure(g.High))
	}
	switch {
	case math.IsNaN(g.Mean):
		return "The gain over the start is unknown: no measurement that counts has worked there."
	case f.contradicted:
		return fmt.Sprintf("The best settings had gained %s over the start, but their latest reading contradicts that.", f.amount(g.Mean))
	case g.Clear() && objective.Maximize:
		return fmt.Sprintf("The best settings beat the start: %s is higher by %s.", objective.Name, size)
	case g.Clear():
		return fmt.Sprintf("The best settings beat the start: %s is lower by %s.", objective.Name, size)
	case f.run.Problem.Several():
		return fmt.Sprintf("In %s alone, the best point is not clearly better than the start: it gains %s.", objective.Name, size)
	case f.bestIsStart():
		return "No setting is clearly better than the start."
	}
	return fmt.Sprintf("No setting is clearly better than the start: the best gains %s.", size)
}

// figure writes a change of the objective as finely as the gain is known.
func (f *Findings) figure(x float64) string {
	return rounded(x, cmp.Or((f.Gain.High-f.Gain.Low)/10, math.Abs(x)/1e4))
}

func (f *Findings) amount(x float64) string { return f.withUnit(f.figure(x)) }

func (f *Findings) withUnit(figure string) string {
	return strings.TrimSpace(figure + " " + f.run.Problem.Units[f.run.Problem.Objective.Name])
}

// rounded writes x with the digits that show a difference of some size, and at least one.
func rounded(x, difference float64) string {
	digits := math.Floor(math.Log10(math.Abs(x))) - math.Floor(math.Log10(difference)) + 1
	if !engine.Finite(digits) {
		digits = 3
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', int(min(max(digits, 1), 17)), 64), 64)
	return engine.Text(x + 0)
}

// Bar is a knob that matters. Tolerance is empty if it has none.
type Bar struct {
	Name      string
	Share     float64
	Tolerance string
}

// Percent writes the share.
func (b Bar) Percent() string {
	if b.Share < 0.005 {
		return "<1%"
	}
	return fmt.Sprintf("%.0f%%", 100*b.Share)
}

// Bars lists the knobs that matter, the most first.
func (f *Findings) Bars() (bars []Bar) {
	for k, knob := range f.Knobs {
		if v := &f.run.Problem.Space[k]; knob.Share > 0 && !knob.Idle {
			bars = append(bars, Bar{v.Name, knob.Share, describeTolerance(v, knob.Tolerance)})
		}
	}
	slices.SortStableFunc(bars, func(a, b Bar) int { return cmp.Compare(b.Share, a.Share) })
	return bars
}

// Caption introduces the Bars.
func (f *Findings) Caption() string {
	text := "Shares of the variation"
	if f.run.Problem.Several() {
		text += " in " + f.run.Problem.Objective.Name
	}
	if !f.Gain.Clear() {
		return text
	}
	if text += fmt.Sprintf(", and the settings that keep %.0f%% of the gain", 100*verdict.KeptGain); len(f.run.Task.Limits) > 0 {
		text += " and the limits"
	}
	return text
}

func describeTolerance(v *engine.Variable, t *verdict.Tolerance) string {
	var settings []string
	switch {
	case t == nil:
		return ""
	case v.Labels != nil:
		for _, x := range t.Choices {
			settings = append(settings, v.Text(x))
		}
		if len(settings) == 1 {
			return "only " + settings[0]
		}
		return strings.Join(settings, ", ")
	case t.Low == t.High && v.Count() > 0:
		return strings.TrimSpace("only " + v.Text(t.Low) + " " + v.Unit)
	case t.Low == t.High:
		return strings.TrimSpace("only " + rounded(t.Low, (v.High-v.Low)/1e4) + " " + v.Unit)
	}
	for _, x := range []float64{t.Low, t.High} {
		switch {
		case v.Count() > 0:
			settings = append(settings, v.Text(x))
		case v.Log:
			settings = append(settings, rounded(x, min(x, t.High-t.Low)/20))
		default:
			settings = append(settings, rounded(x, (t.High-t.Low)/20))
		}
	}
	return strings.TrimSpace(strings.Join(settings, " to ") + " " + v.Unit)
}

// OnKnobs says what the Bars leave out, and how far they hold.
func (f *Findings) OnKnobs() (sentences []string) {
	var idle, unmoved []string
	for k, knob := range f.Knobs {
		if v := &f.run.Problem.Space[k]; knob.Idle {
			idle = append(idle, v.Name)
		} else if !knob.Moved && v.Count() != 1 {
			unmoved = append(unmoved, v.Name)
		}
	}
	if f.Effect == verdict.Unseen && len(unmoved) < len(f.Knobs) {
		sentences = append(sentences, "No knob has an effect that stands out from the noise.")
	}
	if idle != nil && f.run.Problem.Several() {
		sentences = append(sentences, fmt.Sprintf("Of little effect on %s: %s.", f.run.Problem.Objective.Name, list(idle)))
	} else if idle != nil {
		sentences = append(sentences, fmt.Sprintf("Can be left alone: %s.", list(idle)))
	}
	if unmoved != nil {
		sentences = append(sentences, fmt.Sprintf("Never moved, so nothing is known of them: %s.", list(unmoved)))
	}
	if f.Local {
		sentences = append(sentences, "This holds only near the points seen.")
	}
	return sentences
}

func list(names []string) string {
	const most = 12
	if len(names) > most+1 {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// OnOutlook says what as many measurements again may bring.
func (f *Findings) OnOutlook() string {
	const little = 0.01 // of the gain so far
	more := max(f.run.Evaluations, 1)
	switch {
	case f.run.Problem.Several():
		return fmt.Sprintf("At its own end of the front, %s may gain about %s in %d more measurements. The rest is not judged.",
			f.run.Problem.Objective.Name, f.withUnit(rounded(f.Outlook, f.Outlook/2)), more)
	case f.Effect == verdict.Unseen || f.Effect == verdict.Drift:
		return fmt.Sprintf("Nothing so far suggests that %d more measurements would gain anything.", more)
	case !(f.Outlook > 0) || f.Outlook < little*f.Gain.Mean:
		return fmt.Sprintf("The search has levelled off: expect little from %d more measurements.", more)
	}
	return fmt.Sprintf("At the rate so far, %d more measurements would gain about %s more.", more, f.withUnit(rounded(f.Outlook, f.Outlook/2)))
}

// Warnings are those of the Run.
func (f *Findings) Warnings() []string { return f.run.Warnings() }

// Warnings says that the best settings have sometimes failed, or that no point of a front meets its reference.
func (r *Run) Warnings() (warnings []string) {
	if r.Best == nil {
		return nil
	}
	tried, failed := 0, 0
	for i := range r.Measurements {
		if m := &r.Measurements[i]; !m.Excluded && slices.Equal(m.X, r.Best.X) {
			if tried++; m.Failure != "" {
				failed++
			}
		}
	}
	if failed > 0 {
		warnings = append(warnings, fmt.Sprintf("the best settings failed in %d of their %d measurements", failed, tried))
	}
	if len(r.Best.Front) > 0 && !slices.ContainsFunc(r.Best.Front, r.meetsReference) {
		var bounds []string
		for _, name := range r.Problem.ObjectiveNames() {
			if worst, given := r.Problem.Reference[name]; given {
				bounds = append(bounds, name+" "+engine.Text(worst))
			}
		}
		warnings = append(warnings, "no point found so far meets the reference ("+strings.Join(bounds, ", ")+")")
	}
	return warnings
}

func (r *Run) meetsReference(t record.Tradeoff) bool {
	for k, objective := range r.Task.Objectives() {
		if objective.Orient(t.Objectives[k].Mean) > r.Task.Reference[k] {
			return false
		}
	}
	return true
}
