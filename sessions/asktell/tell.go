package asktell

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/sessions/record"
)

// Tell records answers to open questions. The same answer to an earlier question changes nothing, and
// another one replaces it only if correct is set. If any answer is refused, none is recorded.
func (r *Run) Tell(correct bool, answers ...Answer) error {
	var actions []func() error
	revision := r.record.Revision
	for i, answer := range answers {
		if slices.ContainsFunc(answers[:i], func(other Answer) bool { return other.ID == answer.ID }) {
			return AnswerError{fmt.Errorf("question %d is answered twice: keep one answer, and bring the other with `vernier add`", answer.ID)}
		}
		action, err := r.check(answer, correct)
		if err != nil {
			return AnswerError{err}
		}
		actions = append(actions, action)
	}
	for _, action := range actions {
		if err := action(); err != nil {
			return err
		}
	}
	if correct && r.record.Revision > revision {
		r.notices = append(r.notices, chosenBeforeCorrection(r.record)...)
	}
	return nil
}

// chosenBeforeCorrection says what to do about the open questions, which rest on a result that has been corrected.
func chosenBeforeCorrection(r *record.Record) []string {
	switch open := r.Open(); {
	case open == nil:
	case r.Task.Safe:
		return []string{fmt.Sprintf("question %d was chosen before this correction. If it no longer looks safe, do not set it: answer it with --failed", open[0].ID)}
	case mayWithdraw(r):
		return []string{describeOpen(open) + ", chosen before this correction. To have others chosen, take back what nobody has started, with `vernier tell JOURNAL [ID] --withdraw`, and ask again"}
	}
	return nil
}

// check returns what is to be done with an answer.
func (r *Run) check(answer Answer, correct bool) (action func() error, err error) {
	id, def, open := answer.ID, r.Definition(), r.record.Open()
	if i := slices.IndexFunc(open, func(move *record.Move) bool { return move.ID == id }); i >= 0 {
		result, err := answer.result(def, open[i])
		if err != nil {
			return nil, fmt.Errorf("%w. Question %d is still open", err, id)
		}
		return func() error {
			if result.Partial {
				r.notices = append(r.notices, fmt.Sprintf("question %d has no %s: its other objectives teach the model, and it may be told again once it has all", id, def.Lacking(result.Readings, result.Lists)))
			}
			return r.run.Answer(id, result)
		}, nil
	}
	if r.record.Pending[id] != nil {
		return nil, fmt.Errorf("question %d was dropped when the run went on without it: bring its result with `vernier add`; %s", id, describeOpen(open))
	}
	if id < 1 || id >= r.record.NextID() {
		return nil, fmt.Errorf("there is no question %d; %s", id, describeOpen(open))
	}
	i := slices.IndexFunc(r.record.Trials, func(t record.Trial) bool { return t.ID == id && !t.Void() })
	if i >= 0 {
		return r.checkAgain(r.record.Trials[i], answer, correct)
	}
	if g := r.record.Gaps; g.Dropped > 0 && !slices.ContainsFunc(r.record.Trials, func(t record.Trial) bool { return t.Index >= g.Unbroken && t.ID < id }) {
		return nil, fmt.Errorf("question %d %w: `vernier tell --correct` can change its answer", id, record.ErrDropped)
	}
	if result, err := answer.result(def, r.record.Last); err != nil || def.NotReady(result) == "" {
		return nil, fmt.Errorf("question %d is closed, since it was withdrawn or the machine was not ready for it: bring any result with `vernier add`; %s", id, describeOpen(open))
	}
	return r.alreadyHas(id), nil
}

// checkAgain judges an answer to a question that has one.
func (r *Run) checkAgain(trial record.Trial, answer Answer, correct bool) (action func() error, err error) {
	m := record.Find(r.record.Measurements, trial.Index)
	result, err := answer.result(r.Definition(), trial.Move)
	void := err == nil && r.Definition().NotReady(result) != ""
	same := func(told *record.Original) bool {
		reached := trial.Move.X
		if result.Reached != nil {
			reached = result.Reached
		}
		// The last of a setting's void answers is recorded as a failure.
		return void && told.Failure != "" || result.Failure == told.Failure && maps.Equal(result.Readings, told.Readings) && slices.Equal(reached, told.Reported)
	}
	switch {
	case err == nil && (same(&record.Original{Readings: m.Readings, Failure: m.Failure, Reported: m.Reported}) || !correct && m.Original != nil && same(m.Original)):
		return r.alreadyHas(answer.ID), nil
	case err == nil && m.Partial && result.Failure == "" && includes(result.Readings, m.Readings):
	case !correct:
		return nil, fmt.Errorf("question %d already has a different answer, which stands unless you add --correct; %s", answer.ID, describeOpen(r.record.Open()))
	case err != nil:
		return nil, fmt.Errorf("%w. The answer to question %d stands", err, answer.ID)
	case void:
		return nil, fmt.Errorf("question %d cannot be made void afterwards: correct it with --failed REASON", answer.ID)
	}
	return func() error { return r.run.Replace(&trial, result) }, nil
}

// includes reports whether some readings have all the earlier ones.
func includes(readings, earlier map[string]float64) bool {
	for name, y := range earlier {
		if now, read := readings[name]; !read || now != y {
			return false
		}
	}
	return true
}

func (r *Run) alreadyHas(id int) func() error {
	return func() error {
		r.notices = append(r.notices, fmt.Sprintf("question %d already has this answer", id))
		return nil
	}
}

func describeOpen(open []*record.Move) string {
	var ids []string
	for _, move := range open {
		ids = append(ids, strconv.Itoa(move.ID))
	}
	switch len(open) {
	case 0:
		return "no question is open: ask for the next"
	case 1:
		return "the open question is " + ids[0]
	}
	return "the open questions are " + someOf(ids)
}

// someOf lists the first few of some items.
func someOf(items []string) string {
	const shown = 12
	if len(items) > shown {
		items = append(items[:shown:shown], "...")
	}
	return strings.Join(items, ", ")
}
