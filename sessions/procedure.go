package sessions

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// beginProcedure puts an entry into effect, and lets the run take the steps that it calls for. A retreat comes first,
// unless a restore takes its place.
func beginProcedure(c *core, entry journal.Entry) error {
	if err := commit(c, entry); err != nil {
		return err
	}
	if c.course.goal.purpose != record.Retreat || entry.Kind == journal.Restore {
		c.setGoal(search)
		c.hold.lift()
	}
	if c.record.Task.Parallel > 1 {
		c.out.emit(forget{}) // or the method would wait for ever on the proposal that is withdrawn
	}
	c.display.accept("") // the steps show that it was obeyed
	c.method.exhausted = false
	return nil
}

// DefaultScanPoints divides a range into round tenths.
const DefaultScanPoints = 11

// Scan sweeps one knob, goes back to where it began or with ToBest to its best setting, and pauses there.
type Scan struct {
	Knob string
	// Ends is nil for all that is open to the knob.
	Ends   *[2]float64
	Points int
	ToBest bool
	// Extend raises the budget to the scan's Cost, if less is left.
	Extend bool
}

func (cmd Scan) obey(c *core) error {
	if c.course.goal.purpose == record.Retreat {
		return errors.New("the machine must first get back within its limits: go on, and scan once it has")
	}
	r := c.record
	entry, err := cmd.entry(r)
	if err == nil {
		err = beginProcedure(c, entry)
	}
	if err != nil || !cmd.Extend {
		return err
	}
	if lacking := cmd.Cost(&r.Task.Space[r.Scan.Knob], r.Scan.Origin[r.Scan.Knob], r.Task.Safe) - r.Remaining(); lacking > 0 {
		return ExtendBudget{lacking}.obey(c)
	}
	return nil
}

func (cmd Scan) entry(r *record.Record) (entry journal.Entry, err error) {
	i, err := r.Knob(cmd.Knob)
	if err != nil {
		return entry, fmt.Errorf("%w: it has %s", err, listSome(r.Task.Space.Names()))
	}
	space, scan, open := r.Task.Space, r.NewScan(i), r.Ranges.Of(r.Task.Space, i)
	v, here, ends := &space[i], scan.Origin, *cmp.Or(cmd.Ends, &[2]float64{open.Low, open.High})
	if ends[0] >= open.Low && ends[1] <= open.High {
		ends[0], ends[1] = r.Definition.Reach(i, here, ends[0], ends[1])
	}
	entry = journal.Entry{Kind: journal.Scan, Name: v.Name, Low: journal.Optional(ends[0]), High: journal.Optional(ends[1]), Points: cmd.Points}
	if cmd.ToBest {
		entry.On = &cmd.ToBest
	}
	switch {
	case v.Count() == 1:
		return entry, fmt.Errorf("%s has only one setting, so there is nothing to scan", v.Name)
	case r.Definition.Leaders(i) != nil:
		return entry, errFollows(r, i)
	case open.Frozen:
		return entry, fmt.Errorf("%s is frozen: release it first", v.Name)
	case ends[0] < open.Low || ends[1] > open.High:
		return entry, fmt.Errorf("a scan of %s must lie within its range, %s to %s", v.Name, v.Text(open.Low), v.Text(open.High))
	case r.Remaining() <= 0 && !cmd.Extend:
		return entry, errors.New("the budget is spent: extend it first")
	case r.Here() == nil && r.Task.Rules.Check(space, here) != nil:
		return entry, errors.New("a scan begins where the knobs stand, and that is not known: give each a `start`, or use --start NAME=VALUE")
	case !space.Active(i, here):
		return entry, fmt.Errorf("%s is inactive where the knobs stand: it needs %s", v.Name, v.When.Text)
	}
	if err := r.Ranges.Check(space, nil, here); err != nil {
		return entry, fmt.Errorf("a scan goes back to where the knobs stand, and %w", err)
	}
	var broken error
	for _, x := range record.ScanSettings(v, ends[0], ends[1], record.MaxScanPoints) {
		if broken = r.Task.Rules.Check(space, scan.At(space, x)); broken == nil && x != here[i] {
			return entry, nil
		}
	}
	if broken != nil {
		return entry, fmt.Errorf("%s cannot move alone, since %w", v.Name, broken)
	}
	return entry, nil
}

// Cost is a generous count of the measurements that the scan takes from a setting of its knob: the repeats at its
// origin, its points, the way back from each end, and in a safe run the shorter steps that make the others safe.
func (cmd Scan) Cost(v *engine.Variable, from float64, safe bool) int {
	const repeats, shortSteps = 6, 16
	ends := cmp.Or(cmd.Ends, &[2]float64{v.Low, v.High})
	cost := repeats + min(cmd.Points, cmp.Or(v.Count(), cmd.Points))
	if v.Labels != nil {
		cost = repeats + len(v.Labels)
	}
	for _, end := range ends {
		cost += 2 * guard.CountSteps(engine.Space{*v}, engine.Point{from}, record.Stop{X: engine.Point{v.Round(end)}})
	}
	if safe {
		cost += shortSteps + cmd.Points
	}
	return cost
}

func errFollows(r *record.Record, knob int) error {
	return fmt.Errorf("%s moves only with the multiknob %s: choose that", r.Task.Space[knob].Name, r.Task.Space[r.Definition.Leaders(knob)[0]].Name)
}

func listSome(names []string) string {
	const most = 12
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// EndScan ends a scan's sweep, and goes to where it began or with ToBest to its best setting. The latter works after
// the scan too, while the other knobs stand as they did.
type EndScan struct{ ToBest bool }

func (cmd EndScan) obey(c *core) error {
	r := c.record
	switch {
	case !r.Scanning() && (r.Scan == nil || !cmd.ToBest):
		return errors.New("no scan is under way")
	case !cmd.ToBest:
		return beginProcedure(c, journal.Entry{Kind: journal.ScanBack})
	case !r.Scanning() && !r.Scan.Holds(r.Task.Space, r.Present()):
		return errors.New("other knobs have moved since the scan, so its best setting may no longer hold: scan again")
	case r.Scan.Profile(r.Problem, r.Measurements).Best == nil:
		return errors.New("no setting of the scan has kept the limits and given a reading")
	case r.Remaining() <= 0:
		return errors.New("the budget is spent: extend it first")
	}
	return beginProcedure(c, journal.Entry{Kind: journal.ScanToBest})
}

// Restore takes the machine from where it stands to earlier settings, and pauses there. To is "start", "best" or the
// number of a measurement. In a safe run only the readings on the way vouch for its steps.
type Restore struct{ To string }

func (cmd Restore) obey(c *core) error {
	entry, err := cmd.entry(c.record)
	if err != nil {
		return err
	}
	return beginProcedure(c, entry)
}

func (cmd Restore) entry(r *record.Record) (entry journal.Entry, err error) {
	name, x, err := cmd.destination(r)
	if err != nil {
		return entry, err
	}
	space := r.Task.Space
	err = cmp.Or(guard.CheckMove(space, nil, x), r.Ranges.Check(space, nil, x), r.Task.Rules.Check(space, x))
	switch {
	case err != nil:
		return entry, fmt.Errorf("cannot restore %s: %w", name, err)
	case r.Task.Safe && r.PastLimit(x):
		return entry, fmt.Errorf("cannot restore %s: the latest reading there was past a limit. On the screen, you can still enter it as a point of your own", name)
	case r.Here() == nil && slices.ContainsFunc(space, func(v engine.Variable) bool { return v.MaxStep > 0 }):
		return entry, errors.New("the run has sent nothing, so it does not know where the knobs stand, and could not keep to max_step")
	}
	return journal.Entry{Kind: journal.Restore, Name: name, X: space.Values(x)}, nil
}

func (cmd Restore) destination(r *record.Record) (name string, x engine.Point, err error) {
	switch space := r.Task.Space; {
	case cmd.To == "start" && r.Start() == nil:
		return "", nil, errors.New("the run has no start, and has measured nothing")
	case cmd.To == "start":
		return "the start", space.Round(r.Start()), nil
	case cmd.To == "best" && r.Best == nil:
		return "", nil, errors.New("the run has no best point: restore its start, or a measurement")
	case cmd.To == "best":
		return "the best point", space.Round(r.Best.X), nil
	}
	index, err := strconv.Atoi(cmd.To)
	if err != nil {
		return "", nil, fmt.Errorf("cannot restore %q: give start, best or the number of a measurement", cmd.To)
	}
	m, err := r.Measurement(index)
	if !m.Fit.Allowed() {
		return "", nil, fmt.Errorf("cannot restore measurement %d, since %s: amend the problem first", index, m.Misfit)
	}
	if err == nil && !m.Imported {
		m.X = r.Task.Space.Round(m.X)
	}
	return fmt.Sprint("measurement ", index), m.X, err
}

// procedureOver ends a scan or a restore. A run with an operator pauses, and any other ends.
type procedureOver planner.Over

func (e procedureOver) apply(c *core) {
	c.method.busy = false
	c.course.withdraw()
	c.write(journal.Entry{Kind: journal.Outcome, Why: e.Outcome})
	switch attended := c.driver.attended(); {
	case attended && e.Short:
		c.pause(Warning, e.Outcome)
	case attended:
		c.pause(Info, e.Outcome)
	case e.Short:
		c.fail(errors.New(e.Outcome))
	default:
		c.fail(nil)
	}
}

// cannotBeginRestore reports whether a safe restore has found no reading within the limits, and so has nowhere to retreat to.
func cannotBeginRestore(r *record.Record) bool {
	return r.Restore != nil && !r.Vouching().EverKept(nil)
}

// rejectProcedureStep turns a scan back, and ends one that was on its way back, or a restore.
func rejectProcedureStep(c *core, purpose record.Purpose) {
	if purpose == record.Scanning {
		c.write(journal.Entry{Kind: journal.ScanBack, Who: journal.Operator})
		c.out.logf(Action, "rejected a step, and so ended the scan's sweep")
		return
	}
	c.act("reject-"+string(purpose), "rejected the step")
	procedureOver{Outcome: "a step was rejected, so the knobs stay where they are", Short: true}.apply(c)
}
