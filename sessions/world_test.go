package sessions

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/amendment"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// world stands in for a core's loop, its disk, its machine and its operator, all driven by one seed.
// There is one knob, from 0 to 16 with a max_step of 2, and a loss that must stay below 10.
type world struct {
	random *rand.Rand
	def    *objectives.Definition
	header journal.Header
	now    time.Time
	rules  rules
	// story is what has happened, for the message of a failure.
	story []any

	core      *core
	attended  bool
	optimizer *planner.Optimizer
	tasks     []task
	measuring []measure
	wakes     bool
	disk      []journal.Entry
	diskFull  bool

	// knob is where the machine truly is. Trouble is what it does for a while, if anything.
	knob    float64
	trouble fault
	lines   int
	// space is the problem's. An amendment moves its range within 0 to 16, and may limit a heat that is always low.
	space engine.Space
	// amends is true in one world of five, since each amendment writes and parses the problem several times.
	amends bool
}

type fault string

const (
	healthy      fault = "healthy"
	failsUnmoved fault = "fails before it moves"
	failsMoved   fault = "fails after it has moved"
	lossy        fault = "is lossy"
	blind        fault = "gives no loss"
	waitsUnmoved fault = "says wait before it moves"
	noBeam       fault = "has no beam"
	lossyNoBeam  fault = "has no beam, and is lossy"
	stuck        fault = "is stuck, and says so"
	sags         fault = "sags, and says so"
)

var faults = []fault{failsUnmoved, failsMoved, lossy, lossy, blind, waitsUnmoved, noBeam, lossyNoBeam, stuck, sags}

// newWorld reuses an empty disk, which saves much of the time of a short run.
func newWorld(seed uint64, disk []journal.Entry) *world {
	w := &world{random: rand.New(rand.NewPCG(seed, 1)), now: time.Unix(0, 0), knob: 4, trouble: healthy, disk: disk}
	w.def = &objectives.Definition{
		Problem: engine.Problem{
			Name: "world", Space: engine.Space{{Name: "x", High: 16, MaxStep: 2}},
			Objective: engine.Objective{Name: "y", Maximize: true}, Start: engine.Point{w.knob}, Safe: !w.chance(4),
			Constraints: []engine.Constraint{{Name: "loss", Low: math.Inf(-1), High: 10}},
		},
		Observables: []string{"beam"},
		Ready:       []engine.Constraint{{Name: "beam", Low: 1, High: math.Inf(1)}},
		Evaluator:   objectives.EvaluatorSpec{GiveUp: 5 * time.Second},
	}
	if w.chance(5) {
		w.def.Evaluator.Channels = &objectives.Channels{Set: []string{"set", "{name}", "{value}"}, Get: []string{"get", "{name}"}}
	}
	w.attended, w.amends = !w.chance(3), seed%5 == 0
	w.header = journal.Header{Chosen: "wanderer", Budget: 3 + w.random.IntN(20), Approval: w.attended && w.chance(2)}
	if w.chance(3) {
		w.header.Confirm = 2
	}
	w.rules = newRules(w.def.Problem.Safe, w.header.Approval)
	w.open(opened{})
	return w
}

func (w *world) chance(oneIn int) bool { return w.random.IntN(oneIn) == 0 }

func (w *world) setting() float64 { return float64(w.random.IntN(17)) }

// byHand is a setting that a machine with channels would accept on finding it.
func (w *world) byHand() float64 { return w.space[0].Round(w.setting()) }

func (w *world) String() string {
	lines := []string{fmt.Sprintf("safe %v, attended %v, channels %v, budget %d", w.def.Problem.Safe, w.attended, w.def.Evaluator.Channels != nil, w.header.Budget)}
	for _, item := range tail(w.story, 25) {
		lines = append(lines, fmt.Sprintf("%T %+[1]v", item))
	}
	return strings.Join(lines, "\n")
}

// load builds a record from what is on the disk.
func (w *world) load() *record.Record {
	r := record.New("", w.header, w.def)
	for _, entry := range w.disk {
		if err := r.Apply(entry); err != nil {
			w.rules.broken("the journal does not open: %v", err)
		}
	}
	return r
}

// open starts a process.
func (w *world) open(first event) {
	r := w.load()
	w.space = r.Task.Space
	plan, _ := w.plan("", r.Task, nil)
	var driver driver = headless{fromEvaluator}
	if w.attended {
		driver = operator{fromEvaluator}
	}
	w.core, _ = newCore(r, plan, w.plan, driver, 0)
	w.optimizer, w.tasks, w.measuring, w.diskFull = &planner.Optimizer{}, nil, nil, false
	w.step(first)
}

// crashAndResume loses all but the disk. The machine may have made the move that was under way, and
// one with channels may have been moved by hand.
func (w *world) crashAndResume() {
	if len(w.measuring) > 0 && w.chance(2) {
		w.knob = w.measuring[0].x[0]
	}
	event, r := resumed{onScreen: w.attended}, w.load()
	w.space = r.Task.Space
	if w.def.Evaluator.Channels != nil {
		if w.chance(3) {
			w.knob = w.byHand()
		}
		event.found.x = engine.Point{w.knob}
		if w.knob != r.Present()[0] {
			event.found.moved = []string{"x"}
		}
	}
	w.story = append(w.story, fmt.Sprint("crash, and resume with the knob at ", w.knob))
	w.rules.resumed(w.attended, r.Approval, r.Remaining() <= 0 || r.Restore != nil && r.Remaining() == 1) // a restore lends a measurement
	w.open(event)
}

// step carries out effects as the loop does.
func (w *world) step(events ...event) {
	var refused []event
	w.wakes = false
	for _, e := range w.core.step(w.now, events...) {
		switch e := e.(type) {
		case write:
			if w.diskFull {
				refused = append(refused, unwritten{e.entry, errors.New("the disk is full")})
			} else {
				w.disk = append(w.disk, e.entry)
				if e.entry.Kind == journal.Amend {
					w.space = w.core.record.Task.Space
					w.rules.amended(w.core.record.Task.Limits, w.core.record.Remaining() <= 0)
				}
			}
		case measure:
			if refused == nil {
				w.story = append(w.story, e)
				w.rules.sent(e, w.knob, w.disk, w.core.snapshot())
				w.measuring = append(w.measuring, e)
			}
		case compute:
			w.tasks = append(w.tasks, e.task)
		case cancel:
			w.tasks = nil
		case wake:
			w.wakes = true
		}
	}
	if refused != nil {
		w.step(refused...)
	}
}

// think does the next task. Now and then it stands in for a fault in the planner, and spoils the step.
func (w *world) think() {
	t := w.tasks[0]
	w.tasks = w.tasks[1:]
	if read, ok := t.(readProblemTask); ok && w.def.Evaluator.Channels != nil {
		w.step(w.survey(read))
		return
	}
	e, err := t.run(context.Background(), w.optimizer)
	if err != nil {
		w.rules.broken("a task failed: %v", err)
		return
	}
	if p, ok := e.(proposed); ok {
		if w.chance(200) && p.offer.Walk.Purpose == record.Search {
			p.offer.X = engine.Point{p.offer.X[0] + math.Copysign(5, p.offer.X[0]-w.knob)}
		}
		w.story = append(w.story, p.offer.Step)
		w.rules.offered(p.offer.Walk.Proposal.Line)
	}
	w.step(e)
}

// survey stands in for the reading of a machine's channels.
func (w *world) survey(t readProblemTask) problemRead {
	def, starts, err := problemfile.Edited(t.old, t.request.Edits)
	if err == nil && def.Problem.Space[0].Round(w.knob) != w.knob {
		err = errors.New("the knob is outside its range")
	}
	return problemRead{&amendment.Proposal{Definition: def, Starts: starts, Found: engine.Point{w.knob}}, err}
}

// amendment changes the range, or adds or drops the limit on heat.
func (w *world) amendment() Amend {
	if w.chance(2) {
		low := float64(w.random.IntN(7))
		return Amend{Edits: []problemfile.Edit{
			{Path: []string{"variables", "x", "domain"}, Value: []float64{low, low + 4 + float64(w.random.IntN(7))}}, {Path: []string{"variables", "x", "start"}},
		}}
	}
	edit := problemfile.Edit{Path: []string{"constraints", "heat"}}
	if len(w.core.record.Task.Limits) == 1 {
		edit.Value = []any{"less_than", 1}
	}
	return Amend{Edits: []problemfile.Edit{edit}}
}

// answer ends the measurement under way.
func (w *world) answer() {
	m := w.measuring[0]
	w.measuring = nil
	if w.chance(5) {
		w.trouble = healthy
		if w.chance(2) {
			w.trouble = faults[w.random.IntN(len(faults))]
		}
	}
	result := w.measure(m.x[0])
	w.story = append(w.story, w.trouble)
	if !w.diskFull {
		w.rules.measured(m.x[0], result)
	}
	written := len(w.disk)
	w.step(measured{m.id, result})
	if !w.diskFull && !slices.ContainsFunc(w.disk[written:], func(e journal.Entry) bool { return e.ID == m.id }) {
		w.rules.broken("the result of move %d is not in the journal", m.id)
	}
}

func (w *world) measure(x float64) objectives.Result {
	from := w.knob
	unmoved := w.trouble == failsUnmoved || w.trouble == waitsUnmoved || w.trouble == stuck
	switch {
	case w.def.Evaluator.Channels == nil:
	case w.trouble == waitsUnmoved && x != from:
		return objectives.Result{Wait: "no beam", Upset: &objectives.Upset{Standing: engine.Point{from}}}
	case w.trouble == failsMoved && w.chance(2):
		w.knob, w.trouble = w.byHand(), healthy
		return objectives.Result{Upset: &objectives.Upset{Standing: engine.Point{w.knob}, Reason: "restarted", GoesOn: true}}
	case w.trouble == lossy && x != from && w.def.Problem.Safe && w.chance(2):
		w.knob = (from + x) / 2
		upset := &objectives.Upset{Standing: engine.Point{w.knob}, Reason: "stopped", GoesOn: true}
		return objectives.Result{Failure: "stopped", Readings: map[string]float64{"loss": 30}, Reached: upset.Standing, Upset: upset}
	case w.trouble == sags:
		w.knob, w.trouble = w.byHand(), healthy
		return objectives.Result{Upset: &objectives.Upset{Standing: engine.Point{w.knob}, Reason: "moved by hand"}}
	case w.trouble == failsUnmoved || w.trouble == stuck:
		return objectives.Result{Failure: "refused", Upset: &objectives.Upset{Standing: engine.Point{from}, Reason: "refused"}}
	}
	if !unmoved {
		w.knob = x
	}
	if w.trouble == sags && !w.diskFull { // a report that is lost cannot be heeded
		w.knob = w.space[0].Round(float64(w.random.IntN(int(x) + 1)))
	}
	readings := map[string]float64{"y": w.knob, "loss": w.knob - 2, "beam": 2}
	if len(w.core.record.Task.Limits) > 1 {
		readings["heat"] = 0
	}
	switch w.trouble {
	case failsUnmoved, failsMoved:
		return objectives.Result{Failure: "tripped"}
	case waitsUnmoved:
		return objectives.Result{Wait: "no beam"}
	case stuck, sags:
		return objectives.Result{Readings: readings, Reached: engine.Point{w.knob}}
	case blind:
		delete(readings, "loss")
	case lossy:
		readings["loss"] = 30
	case noBeam:
		readings["beam"] = 0
	case lossyNoBeam:
		readings["beam"], readings["loss"] = 0, 30
	}
	return objectives.Result{Readings: readings}
}

// command has the operator do something, sensible or not.
func (w *world) command() {
	before := w.core.snapshot()
	id := w.random.IntN(w.core.course.offers + 1)
	if before.Next != nil && !w.chance(8) {
		id = before.Next.ID
	}
	var command Command
	switch n := w.random.IntN(26); {
	case before.Amendment != nil && n < 20:
		command = Confirmed{AcceptAmendment{before.Amendment.ID}}
	case n >= 24 && w.amends:
		command = w.amendment()
	case n < 8:
		command = Approve{ID: id, RestOfLine: n < 3}
	case n < 12:
		command = Continue{}
	case n < 14:
		command = Pause{}
	case n < 16:
		command = ConfirmUnsafe{id}
	default:
		low := w.setting()
		others := []Command{
			SingleStep{}, Reject{id}, GoToBest{}, GoToStart{}, SetApproval{w.chance(2)}, ExtendBudget{3}, DropPoint{},
			ProposePoint{engine.Point{w.setting()}}, SetRange{"x", low / 2, 8 + low/2}, SetPace{float64(w.random.IntN(2))},
			Confirmed{SetApproval{}}, Confirmed{SetRange{"x", 0, 16}}, AddNote{Text: "hm"}, ConfirmBest{2, 6}, Stop{},
			Scan{Knob: "x", Points: 5, Extend: w.chance(2)}, EndScan{w.chance(2)},
		}
		if !w.def.Problem.Safe { // a safe restore does not go by the model, as these rules demand
			others = append(others, Restore{"start"})
		}
		command = others[w.random.IntN(len(others))]
	}
	w.story = append(w.story, command)
	w.rules.commanded(command, before)
	w.step(Inbox{Orders: []Order{{Command: command}}, Watched: w.chance(4)}.withEvents()...)
	w.rules.answered(w.core.display.verdict)
}

// act makes one thing happen.
func (w *world) act() {
	switch {
	case w.core.state == Stopped || w.chance(60):
		w.crashAndResume()
	case w.chance(400):
		w.story, w.diskFull = append(w.story, "the disk fills"), true
	case w.attended && (w.chance(5) || w.idle()):
		w.command()
	default:
		w.progress()
	}
}

func (w *world) over() bool { return w.core.state == Stopped && w.core.finished() }

func (w *world) idle() bool { return len(w.tasks) == 0 && len(w.measuring) == 0 && !w.wakes }

// progress lets what is under way take its course.
func (w *world) progress() {
	switch {
	case len(w.tasks) > 0 && (len(w.measuring) == 0 || w.chance(2)):
		w.think()
	case len(w.measuring) > 0:
		w.answer()
	default:
		w.now = w.now.Add(time.Second)
		w.step()
	}
}

func (w *world) plan(_ string, task engine.Task, _ engine.Settings) (*methods.Plan, error) {
	build := func(engine.Task, engine.Settings) (engine.Method, error) { return &wanderer{world: w, task: task}, nil }
	return &methods.Plan{Spec: engine.Spec{Name: "wanderer", New: build}}, nil
}

// wanderer proposes random points on lines that all have the number 1. Its model never learns.
type wanderer struct {
	*world
	task engine.Task
	line *engine.Line
	best *engine.Estimate
}

// predictedSafe leaves a gap that routes cannot cross, and errs beyond the true limit at 12.
func predictedSafe(x float64) bool { return x <= 13+1e-9 && math.Abs(x-1) > 1e-9 }

func (m *wanderer) Ask(context.Context) (engine.Proposal, error) {
	if m.line == nil || m.chance(3) {
		m.lines++
		m.line = &engine.Line{Number: 1, Origin: []float64{0.25}, Direction: []float64{float64(m.lines)}}
	}
	proposal := engine.Proposal{X: m.task.Space.Encode(m.task.Space.Round(engine.Point{m.knob + float64(m.random.IntN(9)-3)})), Line: m.line}
	if m.chance(6) {
		proposal.Line = nil
	}
	return proposal, nil
}

func (m *wanderer) Tell(o engine.Observation) {
	if o.Feasible() && m.task.Space.Box(nil, nil).Contains(o.X) && (m.best == nil || o.Y < m.best.Mean) {
		m.best = &engine.Estimate{X: o.X, Belief: engine.Belief{Mean: o.Y}}
	}
}

func (*wanderer) Reject([]float64) {}

func (m *wanderer) Best(context.Context) (*engine.Estimate, error) { return m.best, nil }

func (m *wanderer) Predict(_ context.Context, u []float64) (*engine.Prediction, error) {
	return &engine.Prediction{Safe: predictedSafe(m.task.Space.Decode(u)[0])}, nil
}
