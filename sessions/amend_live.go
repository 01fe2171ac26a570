package sessions

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/amendment"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// amending is an amendment of a live run, from the operator's request until it is accepted or the run goes on.
type amending struct {
	// request is nil unless the new problem is still to be read.
	request *amendment.Request
	// offer is nil until it has been. It holds for the run as it stood at that stage.
	offer *AmendmentOffer
	entry journal.Entry
	stage stage
	// offers counts them.
	offers int
}

// stage tells apart the states of a record for which an amendment would differ.
type stage struct{ revision, feedback, moves, pending int }

func stageOf(r *record.Record) stage {
	return stage{r.Revision, len(r.Feedback), r.NextID(), len(r.Pending)}
}

// AmendmentOffer is an amendment that awaits AcceptAmendment.
type AmendmentOffer struct {
	ID int
	Preview
}

// Amendable is false for a built-in problem.
func (s *Snapshot) Amendable() bool { return s.Definition != nil && s.Definition.Truth == nil }

// Amend pauses the run, and has it offer a change of its problem: to that of a File, or by Edits.
type Amend struct {
	File  string
	Edits []problemfile.Edit
}

func (cmd Amend) obey(c *core) error {
	r, remote := c.record, c.out.sender.Screen != 0
	switch {
	case r.Header.Builtin != "":
		return amendment.ErrBuiltin
	case remote && cmd.File != "":
		return errors.New("no file is opened for a remote user: stop the server, and use `vernier amend` there")
	case r.InProcedure():
		return errors.New("a scan or a restore is under way: let it end first")
	}
	request := &amendment.Request{File: cmd.File, Edits: cmd.Edits}
	if remote {
		if err := checkRemoteEdits(r, cmd.Edits); err != nil {
			return err
		}
		request.Admit = admitRemote(r)
	}
	if c.amending.request != nil {
		c.cancelWork()
	}
	c.amending.request, c.amending.offer = request, nil
	if c.finished() {
		return nil
	}
	return Pause{}.obey(c)
}

// remoteSections are those of a problem that a remote user may edit. None names a program or a file.
var remoteSections = []string{"variables", "multiknobs", "constants", "constraints", "objectives", "observables", "derived", "reference", "noise", "units", "safe", "stop"}

// checkRemoteEdits holds a remote user to those sections. A constant would reach a program, so its value is not theirs to choose.
func checkRemoteEdits(r *record.Record, edits []problemfile.Edit) error {
	for _, edit := range edits {
		if !slices.Contains(remoteSections, edit.Path[0]) {
			return fmt.Errorf("a remote user cannot change %s", edit.Path[0])
		}
		if edit.Path[0] == "constants" {
			if i, err := r.Knob(edit.Path[len(edit.Path)-1]); err != nil || r.Here() == nil || !record.SameValue(edit.Value, r.Task.Space[i].Value(r.Here()[i])) {
				return errors.New("a remote user can make no constant, but of a knob where it stands")
			}
		}
	}
	return nil
}

// admitRemote refuses any name or choice that the run does not know, since it would reach a program or a channel.
func admitRemote(r *record.Record) func(*objectives.Definition) error {
	old, known := r.Definition, r.Definition.MeasuredNames()
	if n := len(r.Measurements); n > 0 && !old.Evaluator.Abilities().ReadsSettings {
		for name := range r.Measurements[n-1].Readings {
			known = append(known, name)
		}
	}
	refusal := func(what string) error {
		return fmt.Errorf("a remote user cannot bring in %s: stop the server, and use `vernier amend` there", what)
	}
	return func(def *objectives.Definition) error {
		for _, v := range def.Problem.Space {
			i := slices.Index(old.Problem.Space.Names(), v.Name)
			if i < 0 || def.Knobs[v.Name].Readback != old.Knobs[v.Name].Readback {
				return refusal("the knob " + v.Name)
			}
			if k := slices.IndexFunc(v.Labels, func(label any) bool { return !slices.Contains(old.Problem.Space[i].Labels, label) }); k >= 0 {
				return refusal("the choice " + engine.Text(v.Labels[k]))
			}
		}
		for _, name := range def.MeasuredNames() {
			if !slices.Contains(known, name) {
				return refusal("the reading " + name)
			}
		}
		return nil
	}
}

// due reports whether the new problem is to be read now. Nothing else may be using the machine meanwhile.
func (a *amending) due(c *core) bool {
	return a.request != nil && !c.lookout.underWay && (len(c.course.underWay) == 0 || c.driver.source() != fromEvaluator)
}

// lapse ends the amendment, since the run has gone on.
func (a *amending) lapse(c *core) {
	if a.request != nil {
		c.display.refuse(errors.New("the run has gone on, so the problem stays as it is"))
	}
	a.request, a.offer = nil, nil
}

// readProblemTask reads the new problem, and with it the machine.
type readProblemTask struct {
	request *amendment.Request
	old     *objectives.Definition
	present map[string]any
}

func (t readProblemTask) run(ctx context.Context, _ *planner.Optimizer) (event, error) {
	proposal, err := t.request.Read(ctx, t.old, t.present)
	return problemRead{proposal, err}, nil
}

type problemRead struct {
	proposal *amendment.Proposal
	err      error
}

func (e problemRead) apply(c *core) {
	a, preview := &c.amending, Preview{}
	c.method.busy, a.request = false, nil
	if e.err == nil {
		a.entry, preview, e.err = planAmendment(c.record, c.method.choose, e.proposal)
	}
	if e.err == nil {
		e.err = checkAwaited(c, a.entry)
	}
	if e.err != nil {
		c.display.refuse(e.err)
		c.out.logf(Warning, "%v", e.err)
		return
	}
	a.offers++
	a.offer, a.stage = &AmendmentOffer{a.offers, preview}, stageOf(c.record)
	c.display.accept("")
}

// checkAwaited refuses an amendment under which the readings that someone is about to type would have no place.
func checkAwaited(c *core, entry journal.Entry) error {
	if len(c.course.underWay) == 0 {
		return nil
	}
	after := *c.record
	after.Logbook = nil
	err := after.Apply(entry)
	for id := range c.course.underWay {
		if err == nil && after.Pending[id] == nil {
			err = errors.New("the setting that awaits its readings does not fit the new problem: enter them first")
		}
	}
	return err
}

// AcceptAmendment carries out the AmendmentOffer with this ID. The run stays paused.
type AcceptAmendment struct{ ID int }

func (AcceptAmendment) risk(*Snapshot) string { return "This changes the run's problem." }

func (cmd AcceptAmendment) obey(c *core) error {
	a, r := &c.amending, c.record
	if a.offer == nil || a.offer.ID != cmd.ID || a.stage != stageOf(r) {
		return errors.New("the run has changed since that amendment was worked out: ask for it again")
	}
	a.offer = nil
	if err := commit(c, a.entry); err != nil {
		return err
	}
	c.method.best, c.method.warnings, c.method.untried, c.method.choice = nil, nil, untried{}, ""
	c.display = display{verdict: c.display.verdict, watched: c.display.watched}
	c.display.publish(r)
	c.lookout = lookout{able: c.lookout.able, underWay: c.lookout.underWay, outdated: c.lookout.underWay}
	for id, sent := range c.course.underWay {
		move := r.Pending[id]
		step := guard.Step{ID: c.course.newID(), X: move.X, Why: move.Why, Expected: move.Expected, Repeated: sent.Repeated}
		c.course.underWay[id] = &planner.Offer{Step: step, Walk: record.Walk{Purpose: move.Purpose, To: move.X}}
	}
	c.course.noParking, c.course.wholePlates = false, c.driver.source() == fromPerson || r.Task.Space.PerBatch()
	if r.Remaining() > 0 {
		c.hold.pause("the problem has been amended, and nothing moves until you go on")
	}
	c.setGoal(search)
	resumed{}.resumeRetreat(c)
	c.out.emit(reopen{})
	return nil
}

// reopen is the effect that gives the loop an evaluator for an amended problem.
type reopen struct{}

func (reopen) perform(l *loop) {
	if !l.reopens {
		return
	}
	l.endLook()
	if err := closeEvaluator(l.evaluator); err != nil {
		l.hub.log(fmt.Sprintf("closing the evaluator: %v", err))
	}
	evaluator, err := openEvaluator(nil, l.core.record, l.core.record.Present(), l.hub)
	if l.evaluator = evaluator; err != nil {
		l.evaluator, l.unwritten = nil, append(l.unwritten, broken{err})
	}
}
