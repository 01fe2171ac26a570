package sessions

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// beliefDeviations is how far, beyond the noise, a reading may lie from a belief and still agree with it.
const beliefDeviations = 3

// readingWarnings lists where the readings speak against the recommendation, or against themselves.
func readingWarnings(r *record.Record, best *record.Best, disagreement string) (warnings []string) {
	for _, warning := range []string{disagreement, r.Misreport, r.Stray, ruleWarning(r, best), pickWarning(r, best), edgeWarning(r, best)} {
		if warning != "" && !strings.HasPrefix(r.Halt, warning) {
			warnings = append(warnings, warning)
		}
	}
	return warnings
}

// standingWarnings lists all that someone who takes over the machine should know, the gravest first.
func standingWarnings(r *record.Record, best *record.Best, method []string) (warnings []string) {
	if r.Halt != "" {
		warnings = append(warnings, "the run halted: "+r.Halt)
	} else if last := r.Trials.Newest(); last != nil && r.Task.Safe && !last.Within {
		warnings = append(warnings, "the last reading is not within the limits: "+last.Breach(r.Task.Limits))
	}
	if r.Outage != nil && r.Halt == "" {
		warnings = append(warnings, DescribeOutage(r.Outage))
	}
	if best != nil && r.PastLimit(best.X) {
		warnings = append(warnings, "the latest reading at the best settings was past a limit")
	}
	warnings = append(warnings, readingWarnings(r, best, disagreement(r, best))...)
	for _, change := range r.Logbook {
		if change.Guard {
			warnings = append(warnings, change.Text)
		}
	}
	return append(warnings, method...)
}

// disagreement says that the last reading contradicts the best value, or is empty. It judges a reading at
// the best settings, or one that fell short at those that were the best when the run went there. A
// surprise anywhere else is the search's business.
func disagreement(r *record.Record, best *record.Best) string {
	last := r.Trials.Newest()
	if last == nil || last.Failed || best == nil || last.Index != r.Count() {
		return ""
	}
	objective := r.Task.Objective
	reading := last.Readings[objective.Name]
	belief, subject := engine.Belief{Mean: best.Objective, SD: best.SD}, "at the best settings"
	if !slices.Equal(last.Reached, best.X) {
		belief, subject = last.Expected, "at the settings that had been the best"
		if !wentToBest(last) || objective.Orient(reading) < objective.Orient(belief.Mean) {
			return ""
		}
	}
	gap, allowed := math.Abs(reading-belief.Mean), beliefDeviations*belief.SD
	if !(gap > allowed) || gap <= negligibleGap(r, reading) {
		return ""
	}
	earlier := r.Trials[:len(r.Trials)-1]
	if !(gap > math.Hypot(allowed, earlier.Scatter(r.Problem, objective.Name))) {
		return ""
	}
	return fmt.Sprintf("%s last read %s %s, far from the estimate of %s there: do not rely on the best value until it has been measured again",
		objective.Name, engine.Rounded(reading, gap/10), subject, engine.Rounded(belief.Mean, gap/10))
}

func wentToBest(t *record.Trial) bool {
	return !t.Walk && slices.Contains([]record.Purpose{record.Park, record.Retreat, record.Remeasure, record.ToBest}, t.Purpose)
}

// passingDisagreement is the disagreement that a run under way speaks of. It leaves out a suspect reading,
// which the method checks by itself, unless the run is at its end.
func passingDisagreement(r *record.Record, best *record.Best) string {
	if last := r.Trials.Newest(); last != nil && last.Suspect && r.Remaining() > 0 && r.Stopping == "" {
		return ""
	}
	return disagreement(r, best)
}

// ruleWarning says that the best settings break a rule, or is empty. Only those of a knob that was not at
// its set point can.
func ruleWarning(r *record.Record, best *record.Best) string {
	if best == nil {
		return ""
	}
	reportedAt := func(t record.Trial) bool { return t.Strayed() && slices.Equal(t.X, best.X) }
	if broken := r.Task.Rules.Check(r.Task.Space, best.X); broken != nil && slices.ContainsFunc(r.Trials, reportedAt) {
		return fmt.Sprintf("the best settings are those that a reply reported, and the run will not send them: %v", broken)
	}
	return ""
}

// negligibleShare is the part of a run's gain below which a disagreement changes no decision. With
// exact readings there is no noise to hide a model's own small errors.
const negligibleShare = 0.01

func negligibleGap(r *record.Record, reading float64) float64 {
	first := r.Trials[0].Readings[r.Task.Objective.Name]
	return negligibleShare * math.Abs(reading-first)
}
