package report

import (
	"cmp"
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// clip shows at most so many characters, and none that would hide or reorder the others.
func clip(text string, most int) string {
	var out []rune
	for _, r := range text {
		switch {
		case len(out) == most:
			return string(out[:most-1]) + "…"
		case r == '\n' || r == '\t' || r == '\r':
			r = ' '
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == 0xfffe || r == 0xffff:
			r = unicode.ReplacementChar
		}
		out = append(out, r)
	}
	return string(out)
}

func count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

func withUnit(v *engine.Variable) string {
	if v.Unit == "" {
		return v.Name
	}
	return v.Name + " (" + v.Unit + ")"
}

// settingAt writes knob k's setting at a point, or says that it has none there.
func (r *Report) settingAt(x engine.Point, k int) string {
	if !r.Problem.Space.Active(k, x) {
		return engine.Inactive
	}
	return setting(&r.Problem.Space[k], x[k])
}

// setting is exact for a grid or a list, and else good to a hundred-thousandth of the range.
func setting(v *engine.Variable, x float64) string {
	switch {
	case v.Count() > 0:
		return v.Text(x)
	case v.Log:
		return number(x, min(x, v.High-v.Low)/1e5)
	}
	return number(x, (v.High-v.Low)/1e5)
}

// beside writes a reading finely enough to tell it from a limit that is so far away.
func beside(x, room float64) string {
	if room == 0 {
		return figures(x, 17)
	}
	return number(x, room/100)
}

func moment(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return strings.Replace(t.Format("2006-01-02 15:04:05 Z07:00"), "Z", "UTC", 1)
}

// who names the ssh key behind an action. Without one, it came from the run's own terminal.
func who(c record.Change) string {
	if c.Guard {
		return "Vernier"
	}
	return cmp.Or(c.By.Name, c.By.Key, "console")
}

func (r *Report) objective(x float64) string {
	difference := r.Resolution
	if r.Best != nil && r.Best.SD > 0 {
		difference = r.Best.SD / 10
	}
	return number(x, difference)
}

// outcome says in a sentence what was tuned and what came of it.
func (r *Report) outcome() string {
	var aims []string
	for _, objective := range r.Problem.Objectives() {
		aims = append(aims, aim(objective))
	}
	task := fmt.Sprintf("%s to %s", count(len(r.Problem.Space), "knob"), strings.Join(aims, " and "))
	if len(r.measurements) == 0 {
		return "The run is set up to tune " + task + ", and has no measurement yet."
	}
	text := fmt.Sprintf("Tuning %s, over %s, ", task, count(r.Evaluations, "measurement"))
	switch {
	case r.Best != nil && r.Problem.Several():
		return text + r.frontOutcome()
	case r.Disagrees:
		return text + fmt.Sprintf("gave an estimate of %s, which the last reading, %s, contradicts.", r.objective(r.Best.Objective), r.objective(r.LastReading.Objective))
	case r.Best == nil:
		return text + "gave no best point: too few of them worked within the limits."
	case r.Verdict != nil && r.Verdict.Gain.Low <= 0:
		return text + "found no setting that is clearly better than the start."
	case r.Verdict != nil && r.Verdict.Gain.Clear():
		before := r.Best.Objective + r.Problem.Objective.Orient(r.Verdict.Gain.Mean)
		return text + fmt.Sprintf("took it from %s to %s.", r.objective(before), r.objective(r.Best.Objective))
	}
	return text + "reached " + r.objective(r.Best.Objective) + "."
}

// position says where the knobs were left.
func (r *Report) position() string {
	switch {
	case r.Present == nil:
		return "Nothing was sent, so the knobs are as they were."
	case r.Standing != nil:
		return "The knobs were last read at the settings under “Left at”."
	case r.Unanswered:
		return "The settings last sent have no result: the run was cut short, or is still going."
	case r.Unconfirmed:
		return "The knobs may not have reached the settings last sent: the machine has not confirmed them."
	case r.AtBest:
		return "The knobs were left at the best settings."
	case r.Best == nil:
		return "The knobs were left at the settings last sent."
	}
	return "The knobs were left at the settings last sent, which are not the best."
}
