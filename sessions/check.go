package sessions

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
)

const (
	// MaxBudget is the most measurements that a run may be given.
	MaxBudget = 1_000_000_000
	// MaxParallel is the most measurements that may be under way at once.
	MaxParallel = record.MostOnPlate
)

// Obstacles lists what keeps a valid problem from being run. If a caller measures, no evaluator is
// needed and no machine is read.
func Obstacles(def *objectives.Definition, callerMeasures bool) []error {
	return obstacles(WarmStart(def), callerMeasures)
}

func obstacles(def *objectives.Definition, replacesEvaluator bool) []error {
	if def.Evaluator.Abilities().ReadsSettings && !replacesEvaluator {
		return nil // the machine gives the start
	}
	var found []error
	if hasRelativeRange(def) {
		found = append(found, errors.New("a relative range needs the machine's present value: give it with --start NAME=VALUE for each knob, or use `vernier run` with the `channels` evaluator"))
	}
	if !replacesEvaluator && def.Truth == nil && def.Evaluator.Missing() {
		found = append(found, errors.New("the problem has no evaluator: add one with `command: [program]`, `stream: [program]`, `channels` or `manual: true`, or give --command or --stream"))
	}
	if err := CheckParallel(def, def.Evaluator.Plate, true); err != nil {
		found = append(found, fmt.Errorf("the problem cannot have `plate: %d`, since %w", def.Evaluator.Plate, err))
	}
	if p := &def.Problem; p.Safe && len(p.Limits()) > 0 && p.Start == nil {
		cause := ""
		if len(def.Imported) > 0 {
			cause = ", and no imported row is on allowed settings with every limit read and kept"
		}
		found = append(found, fmt.Errorf("a safe run needs a start%s: give every variable a `start` (or --start NAME=VALUE) that is known to be safe, or bring a safe measurement with --data, or set `safe: false` (or --safe=false) to let the run cross limits while it searches", cause))
	}
	return found
}

// SurveyedStart returns the start of a run on a machine that has been read, or why its rules allow none there.
func SurveyedStart(def *objectives.Definition) (engine.Point, error) {
	start := ontoRules(def, def.Problem.Start)
	if err := def.Problem.Rules.Check(def.Problem.Space, start); err != nil {
		return nil, fmt.Errorf("the run cannot start where the knobs stand, since %w: move them yourself, or change the rule", err)
	}
	return start, nil
}

// ontoRules mends settings that break a rule only because a machine rounds what it holds or prints.
// Any others stay as they are.
func ontoRules(def *objectives.Definition, x engine.Point) engine.Point {
	space, rules := def.Problem.Space, def.Problem.Rules
	if rules.Hold(space, x) {
		return x
	}
	nearest := guard.Admit(space.Domain(rules), x)
	for i := range space {
		v := &space[i]
		rounding := objectives.PrintedDigits * max(math.Abs(x[i]), v.High-v.Low)
		if math.Abs(nearest[i]-x[i]) > min(rounding, def.Tolerance(v, x[i])) {
			return x
		}
	}
	return nearest
}

// hasRelativeRange reports whether a range still waits for the machine's present settings.
func hasRelativeRange(def *objectives.Definition) bool {
	return slices.ContainsFunc(def.Problem.Space, func(v engine.Variable) bool { return def.Knobs[v.Name].Relative != nil })
}

// CheckBudget says why a run that has spent so many measurements cannot have this total.
func CheckBudget(budget, spent int) error {
	if least := max(spent, 1); budget < least || budget > MaxBudget {
		return fmt.Errorf("the budget cannot be %d: it is the run's total of measurements, from %d to %d", budget, least, MaxBudget)
	}
	return nil
}

// CheckParallel says why a problem cannot have so many measurements under way at once. Asked is true if they
// are questions, which a caller or a person at a screen answers.
func CheckParallel(def *objectives.Definition, parallel int, asked bool) error {
	fix := "use --parallel 1"
	if asked {
		fix = "ask for one at a time"
	}
	limited := slices.IndexFunc(def.Problem.Space, func(v engine.Variable) bool { return v.MaxStep > 0 })
	switch abilities := def.Evaluator.Abilities(); {
	case parallel < 0 || parallel > MaxParallel:
		return fmt.Errorf("%d measurements cannot be under way at once: use a number from 1 to %d", parallel, MaxParallel)
	case parallel <= 1:
	case abilities.ReadsSettings:
		return errors.New("a machine with channels stands at one setting at a time: " + fix)
	case abilities.NeedsPerson && !asked:
		return errors.New("without a screen, a manual evaluator takes one measurement at a time: " + fix + ", or take plates in a terminal or with `vernier ask --count`")
	case limited >= 0:
		return fmt.Errorf("the max_step of %s limits the move from one measurement to the next, and parallel ones have no order: %s, or take max_step out", def.Problem.Space[limited].Name, fix)
	}
	return nil
}
