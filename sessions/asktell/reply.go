package asktell

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/evaluators"
	"github.com/vernier/vernier/sessions/record"
)

// Reply is what a caller says of a question.
type Reply struct {
	// Text is what an evaluator would print. It may be empty if there is a Failure.
	Text    string
	Failure string
	// Wait says why the machine is not ready, as the reply's own "wait" does.
	Wait string
	// Partial lets some of several objectives be missing, as they may in a sheet.
	Partial bool
	// row stands in place of Text for an answer from a sheet.
	row *objectives.Row
}

// ErrNoObjective marks an answer that has neither the objective nor a failure.
var ErrNoObjective = errors.New("the objective is missing")

// result reads an answer more strictly than an evaluator's reply, since its author can put it right.
// It takes in the context that was announced for the move.
func (a Reply) result(def *objectives.Definition, move *record.Move) (result objectives.Result, err error) {
	sent := move.X
	a.Text = a.text(def, sent)
	declared := evaluators.ReplyError(def, a.Text)
	a.Failure = cmp.Or(a.Failure, declared)
	if a.Failure != "" && strings.TrimSpace(a.Text) == "" {
		return objectives.Result{Readings: maps.Clone(move.Context), Failure: a.Failure}, nil
	}
	if result, err = evaluators.CompleteReply(def, sent, a.Text, move.Context); err != nil {
		return result, err
	}
	if err := checkReached(def.Problem.Space, sent, result.Reached); err != nil {
		return result, err
	}
	known := slices.Compact(slices.Sorted(slices.Values(append(def.ReadingNames(), def.MeasuredNames()...))))
	for _, name := range slices.Sorted(maps.Keys(result.Readings)) {
		if !slices.Contains(known, name) {
			return result, fmt.Errorf("the problem has no reading or variable %.60q: its readings are %s", name, strings.Join(known, ", "))
		}
	}
	measured, fault := def.Lacking(result.Readings, result.Lists) == "", result.Failure
	result.Failure = a.Failure
	result = def.Derive(sent, result)
	result.Wait = cmp.Or(a.Wait, result.Wait)
	switch {
	case result.Wait != "", !measured && def.NotReady(result) != "":
		result.Failure = fault
	case measured && fault != "" && fault != declared:
		return result, errors.New(fault)
	case a.Failure == "" && (a.Partial || a.row != nil) && def.Problem.Partial(result.Readings):
		result.Partial = true
	case !measured && a.Failure == "":
		return result, fmt.Errorf("%w: %s", ErrNoObjective, fault)
	}
	return result, nil
}

// checkReached refuses a setting that the run would not believe, since it would credit the readings to the one asked.
func checkReached(space engine.Space, sent, reached engine.Point) error {
	if reached == nil {
		return nil
	}
	_, i, warning := record.Credible(space, sent, reached)
	if warning == "" {
		return nil
	}
	v := &space[i]
	return fmt.Errorf("%s is given as %s, far outside its range of %s to %s, where %s was asked: put that right or, if it was really used, bring the result with `vernier add`",
		v.Name, engine.Text(reached[i]), v.Text(v.Low), v.Text(v.High), v.Text(sent[i]))
}
