package sessions

import (
	"errors"
	"fmt"
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/journal"
)

// record is all that follows from a journal's entries. A live run, a resumed one and a reader
// build it in the same way: one entry at a time, through apply.
type record struct {
	path    string
	header  journal.Header
	def     *objectives.Definition
	task    engine.Task
	notices []string
	// problem is the definition's, with the limits in force.
	problem *engine.Problem
	ranges  Ranges
	aim     *aim
	logbook []Change

	method, chosen string
	settings       engine.Settings
	approval       bool
	// revision counts the changes after which the method must be built anew.
	revision int

	lines map[int]*engine.Line
	// pending holds the moves without a result, by ID; last is the newest move.
	pending map[int]*move
	last    *move
	sighted sighting

	tally
	// sealed counts the measurements that snapshots share, and that therefore cannot change.
	sealed int
	// visits parallels the measurements after the imported ones. Lessons are what a method is told, in order.
	visits  []visit
	lessons []lesson

	// While loading, the passes that amendments call for are put off until settle. Then stale says
	// that one is owed, and unshared that the measurements may be changed in place.
	loading, stale, unshared bool
	// importsAside is true once the guard has excluded the imported rows.
	importsAside bool
	// questioned is true if the last move was handed to a caller to measure.
	questioned bool

	// best is the last recommendation recorded; bestCurrent, whether nothing has changed since.
	best        *Best
	bestCurrent bool
}

// tally is the results so far.
type tally struct {
	measurements                                    []Measurement
	evaluations, failed, violations, trueViolations int
	imported                                        int
}

// move is a setting that was sent.
type move struct {
	id          int
	x           engine.Point
	why         string
	purpose     purpose
	walk        bool
	line        *engine.Line
	regretBound float64
	// asked is the method's proposal in the unit cube, if x differs from it.
	asked    []float64
	expected engine.Belief
}

// visit is a measured move.
type visit struct {
	*move
	// reached is where the measurement was taken, and u the same in the unit cube.
	reached engine.Point
	u       []float64
	// within is true if every limit was read and held; feasible, if the objective came too.
	within, feasible bool
	excluded         bool
}

// lesson is a result, or else a rejected proposal.
type lesson struct {
	observation engine.Observation
	rejected    []float64
	// excluded results keep their place, and are not told.
	excluded bool
}

func newRecord(path string, header journal.Header, def *objectives.Definition) *record {
	return &record{
		path: path, header: header, def: def, problem: &def.Problem, task: taskOf(def, header),
		method: header.Method, chosen: header.Chosen, settings: header.Settings, approval: header.Approval,
		lines: map[int]*engine.Line{}, pending: map[int]*move{},
	}
}

// present is the setting from which the next move counts: the last one read or sent, or nil.
func (c *record) present() engine.Point {
	if x := c.standing(); x != nil {
		return allowed(c.def.Problem.Space, x)
	}
	if c.last == nil {
		return nil
	}
	return c.last.x
}

// unanswered reports whether the last setting sent has no result.
func (c *record) unanswered() bool { return c.last != nil && c.pending[c.last.id] != nil }

func (c *record) remaining() int { return c.task.Budget - c.evaluations }

func (c *record) nextID() int {
	if c.last == nil {
		return 1
	}
	return c.last.id + 1
}

// apply takes one entry. An unknown kind is an error: it might be a limit that must not be missed.
func (c *record) apply(e journal.Entry) error {
	switch e.Kind {
	case journal.Line:
		origin, direction := c.vector(e.Origin), c.vector(e.Direction)
		if origin == nil || direction == nil {
			return errors.New("a line needs an origin and a direction with one number per variable")
		}
		c.lines[e.Line] = &engine.Line{Number: e.Line, Origin: origin, Direction: direction, Oracle: e.Oracle}
	case journal.Move:
		return c.applyMove(e)
	case journal.Result:
		return c.applyResult(e)
	case journal.Import:
		return c.applyImport(e)
	case journal.Position:
		return c.applyPosition(e)
	case journal.Best:
		return c.applyBest(e)
	case journal.Reject:
		x, err := c.point(e.X)
		if err != nil {
			return err
		}
		u := c.vector(e.Asked)
		if u == nil {
			u = c.task.Space.Encode(x)
		}
		c.lessons = append(c.lessons, lesson{rejected: u})
	case journal.Method, journal.Exclude, journal.Correct, journal.Undo, journal.Note, journal.Confirm,
		journal.Freeze, journal.Release, journal.Range, journal.Limit, journal.Aim, journal.SetAside:
		return c.applyChange(e)
	case journal.Approval:
		c.approval = e.On == nil || *e.On
	case journal.Budget:
		if e.Budget < 1 {
			return errors.New("a budget must be at least 1")
		}
		c.task.Budget = e.Budget
		c.revision++
	case journal.Parallel:
		c.task.Parallel = e.Parallel
		c.revision++
	case journal.Action:
	default:
		return fmt.Errorf("this release knows no entry of kind %q: the line is damaged, or needs a newer Vernier", e.Kind)
	}
	return nil
}

func (c *record) applyMove(e journal.Entry) error {
	x, err := c.point(e.X)
	switch {
	case err != nil:
		return err
	case e.ID < c.nextID():
		return fmt.Errorf("move %d is out of order: is the line there twice?", e.ID)
	case e.Line != 0 && c.lines[e.Line] == nil:
		return fmt.Errorf("move %d lies on search line %d, which the journal does not describe", e.ID, e.Line)
	}
	c.last = &move{e.ID, x, e.Why, purpose(e.Purpose), e.Walk, c.lines[e.Line], orNaN(e.RegretBound), c.vector(e.Asked),
		engine.Belief{Mean: orNaN(e.Expected), SD: orNaN(e.ExpectedSD)}}
	c.pending[e.ID], c.questioned = c.last, e.Question
	return nil
}

func (c *record) applyResult(e journal.Entry) error {
	sent := c.pending[e.ID]
	if sent == nil {
		return fmt.Errorf("result %d answers no open move: is a line missing, or there twice?", e.ID)
	}
	x := sent.x
	if e.Reached != nil {
		var err error
		if x, err = c.point(e.Reached); err != nil {
			return err
		}
	}
	delete(c.pending, e.ID)
	o := c.task.Observe(x, e.Readings, e.Failure != "")
	o.Line, o.Asked = sent.line, sent.asked
	if e.Reached != nil && o.Asked == nil {
		o.Asked = c.task.Space.Encode(sent.x)
	}
	c.lessons = append(c.lessons, lesson{observation: o})
	c.visits = append(c.visits, visit{sent, x, o.X, within(o.G), o.Feasible(), false})
	if c.aim != nil && sent.id >= c.aim.from && sent.line != nil {
		c.aim = nil
	}
	c.count(Measurement{
		X: x, Readings: e.Readings, Failure: e.Failure, Time: e.Time, Why: sent.why, RegretBound: sent.regretBound,
		Expected: sent.expected,
	}, &o)
	c.bestCurrent = false
	return nil
}

// count completes a measurement and adds it to the tally.
func (c *record) count(m Measurement, o *engine.Observation) {
	objective := c.task.Objective
	m.Index, m.Objective, m.Crossed = len(c.measurements)+1, objective.Orient(o.Y), crossed(o.G)
	m.BestReading, m.Regret, m.limits, m.Changes = math.NaN(), math.NaN(), c.task.Limits, c.sinceLastMeasurement()
	if m.Index > 1 {
		previous := &c.measurements[m.Index-2]
		m.BestReading, m.Regret = previous.BestReading, previous.Regret
	}
	if o.Feasible() && !(objective.Orient(m.BestReading) <= o.Y) {
		m.BestReading = m.Objective
	}
	if o.Failed() && m.Failure == "" {
		m.Failure = "no reading of " + objective.Name
	}
	c.measurements = append(c.measurements, m)
	if m.Imported {
		c.imported++
		return
	}
	c.evaluations++
	if o.Failed() {
		c.failed++
	}
	if m.Crossed {
		c.violations++
	}
	if truth := c.def.Truth; truth != nil && len(o.G) > 0 && crossed(c.task.Observe(m.X, truth.At(c.evaluations, m.X), false).G) {
		c.trueViolations++
	}
}

func (c *record) applyBest(e journal.Entry) error {
	c.best, c.bestCurrent = nil, true
	regret := math.NaN()
	if e.X != nil {
		x, err := c.point(e.X)
		if err != nil {
			return err
		}
		regret = c.regret(x)
		c.best = &Best{X: x, Objective: orNaN(e.Objective), SD: orNaN(e.SD), Regret: regret}
	}
	if n := len(c.measurements); n > c.sealed {
		c.measurements[n-1].Regret = regret
	}
	return nil
}

// regret is how far the true objective at x falls short of the optimum; NaN if that is unknown.
func (c *record) regret(x engine.Point) float64 {
	truth := c.def.Truth
	if truth == nil {
		return math.NaN()
	}
	return c.task.Observe(x, truth.Readings(x), false).Y - c.task.Objective.Orient(truth.Optimum)
}

// within reports whether every limit was read and held.
func within(excess []float64) bool {
	for _, g := range excess {
		if !(g <= 0) {
			return false
		}
	}
	return true
}

// crossed reports whether a reading was past a limit.
func crossed(excess []float64) bool {
	for _, g := range excess {
		if g > 0 {
			return true
		}
	}
	return false
}

// orNaN and orNull convert between unknown numbers in memory and in JSON.
func orNaN(x *float64) float64 {
	if x == nil {
		return math.NaN()
	}
	return *x
}

func orNull(x float64) *float64 {
	if !engine.Finite(x) {
		return nil
	}
	return &x
}
