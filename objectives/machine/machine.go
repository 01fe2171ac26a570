package machine

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// stopDelay lets knobs that move in an instant complete their writes before a crossing stops the
// move, so that it is measured like any other.
const stopDelay = 20 * time.Millisecond

const stopped = "the measurement was stopped"

// machine is an evaluator. It takes one measurement at a time.
type machine struct {
	knobs
	objectives.Looker
	// control is nil unless the port is one.
	control ControlSystem
	watch   *watch
	reports Reports
	// progress is what the measurement under way waits for.
	progress progress
	// at is the allowed setting from which the guard counts the next move.
	at engine.Point
	// inexact marks the knobs whose own channel is a read-back: it has not shown just what was written to it.
	inexact []bool
	// suspect says that the machine was last seen not ready, or not within its limits. The setting may be
	// the cause, so nothing holds up the next move.
	suspect bool
	// restarting says that a server has been away, and the machine has not been found in order since.
	restarting bool
}

// Reports is how a machine tells of its work, from any goroutine.
type Reports struct {
	Log func(line string)
	// Awaiting is told what a long measurement is waiting for, and "" when it has ended. It may be nil.
	Awaiting func(what string)
}

// New builds the evaluator of a machine whose knobs stand at the given settings. It closes the port.
func New(def *objectives.Definition, port Port, at engine.Point, reports Reports) objectives.Evaluator {
	port = withMultiknobs(def, port, at)
	def = withOwnReadbacks(def, port)
	control, _ := port.(ControlSystem)
	k := knobs{def, port}
	return &machine{knobs: k, Looker: newLooker(k), control: control, watch: newWatch(def, port), reports: reports, at: slices.Clone(at), inexact: make([]bool, len(at))}
}

func (m *machine) Close() error {
	m.port.Close()
	return nil
}

func (m *machine) Measure(ctx context.Context, _ int, x engine.Point) objectives.Result {
	defer m.progress.report(ctx, m.reports.Awaiting)()
	m.watch.forgetUnready()
	refusal := m.checkKnobs(ctx, x)
	if refusal == nil && !slices.Equal(x, m.at) {
		refusal = m.checkMove(ctx, x)
	}
	switch {
	case ctx.Err() != nil:
		return *m.upset("", m.at)
	case refusal != nil:
		return *refusal
	}
	if m.control != nil {
		defer m.watch.poll(ctx, m.control)()
	}
	move := newMove(m.knobs, m.watch, &m.progress, m.at, x)
	crossed, broken := m.carryOut(ctx, move)
	if broken != nil {
		return *broken
	}
	for i := range x {
		m.inexact[i] = m.inexact[i] || !m.hasReadback(i) && !sameDigits(x[i], move.back[i].x)
	}
	if m.suspect {
		m.watch.forgetUnready()
	}
	result := m.read(ctx, move)
	if crossed != nil {
		result.Repeats = append(result.Repeats, crossed.readings())
	}
	limits := m.def.Problem.Limits()
	blind := slices.ContainsFunc(limits, func(limit engine.Limit) bool {
		_, read := result.Readings[limit.Name]
		return !read
	})
	m.suspect = result.Wait != "" || blind || result.Crosses(limits)
	return result
}

// checkKnobs is nil if the knobs are where the guard took them to be.
func (m *machine) checkKnobs(ctx context.Context, x engine.Point) *objectives.Result {
	found := m.inspect(ctx, m.at)
	gone := firstDisconnected(found.unsettled...)
	m.restarting = m.watch.takeLost() || gone != nil || m.restarting
	wait := sentence(gone)
	switch {
	case ctx.Err() != nil:
		return nil
	case wait != "":
	case m.restarting && found.unsettled != nil:
		wait = sentence(found.unsettled[0])
	case m.restarting:
		wait = m.whyUnreadable(ctx)
	case found.unsettled != nil:
		wait = m.whyNotReady(ctx) // A supply that has tripped reads back 0.
	}
	if wait != "" {
		return m.waiting(wait, x)
	}
	restarted := m.restarting
	var constants error
	if restarted {
		constants = checkConstants(ctx, m.def, m.port)
	}
	m.restarting = constants != nil // so that they are checked again after the halt
	faults := sentence(append(slices.Concat(found.unsettled, found.misplaced, found.moved), constants)...)
	switch {
	case faults == "":
		return m.checkStep(found.set, x)
	case restarted && found.misplaced == nil && constants == nil:
		result := m.upset("the machine is back, and "+faults, found.standing)
		result.Upset.GoesOn = true
		return result
	}
	return m.upset("nothing was set, because "+faults, found.standing)
}

// checkStep calls off a move to x that would exceed max_step because someone has changed a set point by less
// than its tolerance. The run then plans the step again, from there.
func (m *machine) checkStep(set []position, x engine.Point) *objectives.Result {
	standing := slices.Clone(m.at)
	for i, at := range m.at {
		v, now := m.variable(i), m.variable(i).Round(set[i].x)
		changed := m.active(i, m.at) && !m.inexact[i] && !sameDigits(at, now)
		if changed && v.MaxStep > 0 && math.Abs(x[i]-now) > v.MaxStep {
			standing[i] = now
		}
	}
	if slices.Equal(standing, m.at) {
		return nil
	}
	return m.upset("", standing)
}

// checkMove is nil if the knobs can be set, and the machine is ready and can be watched meanwhile.
func (m *machine) checkMove(ctx context.Context, x engine.Point) *objectives.Result {
	if m.control != nil {
		_, settings := m.settings(m.at, x)
		faults := m.control.Protected(ctx, settings)
		if gone := firstDisconnected(faults...); gone != nil {
			m.restarting = true
			return m.waiting(gone.Error(), x)
		}
		if why := sentence(faults...); why != "" {
			return m.upset("nothing was set, because "+why, m.at)
		}
	}
	if m.suspect {
		return nil
	}
	why := cmp.Or(m.whyNotReady(ctx), m.whyNotWithin(ctx))
	if why == "" {
		return nil
	}
	m.suspect = true
	return m.waiting(why, x)
}

// firstFault takes readings as they are, and returns the first thing that fault says of one.
func (m *machine) firstFault(ctx context.Context, names []string, fault func(name string, value Value) string) (why string) {
	channels, values := m.def.Sources(names...), map[string]Value{}
	for i, value := range m.port.Get(ctx, channels) {
		values[channels[i]] = checked(m.def, channels[i], value)
		m.watch.begin(channels[i], value)
	}
	for _, name := range names {
		value, _ := valueOf(m.def, name, m.at, values)
		why = cmp.Or(why, fault(name, value))
	}
	return why
}

func (m *machine) whyNotReady(ctx context.Context) string {
	return m.firstFault(ctx, namesOf(m.def.Ready), func(name string, value Value) string { return notReady(m.def, name, value) })
}

// whyUnreadable names a channel that the run needs, and that has not come back from a restart.
func (m *machine) whyUnreadable(ctx context.Context) string {
	names := slices.DeleteFunc(m.def.MeasuredNames(), func(name string) bool { return !judged(m.def, name) })
	why := cmp.Or(m.whyNotReady(ctx), m.firstFault(ctx, names, func(_ string, value Value) string { return sentence(value.Err) }))
	for _, constant := range m.port.Get(ctx, m.def.HeldConstants()) {
		why = cmp.Or(why, sentence(constant.Err))
	}
	return why
}

// whyNotWithin keeps a safe run from setting out blind, or past a limit.
func (m *machine) whyNotWithin(ctx context.Context) string {
	if m.control == nil || !m.def.Problem.Safe {
		return ""
	}
	return m.firstFault(ctx, namesOf(m.def.Problem.Constraints), func(name string, value Value) string {
		if crossed := crossingOf(m.def, name, value); crossed != nil {
			return crossed.String()
		}
		return sentence(value.Err)
	})
}

// carryOut makes the move. It returns a limit that was crossed on the way, and the result of a move
// that has not ended at its setting.
func (m *machine) carryOut(ctx context.Context, move *move) (*crossing, *objectives.Result) {
	moving, interrupt := context.WithCancel(ctx)
	defer interrupt()
	if m.def.Problem.Safe && !m.suspect && !slices.Equal(move.from, move.to) {
		m.watch.watchLimits(func() { time.AfterFunc(stopDelay, interrupt) })
	}
	refused := move.put(moving)
	var astray error
	if refused == nil {
		astray = move.arrive(moving, move.to, m.def.Evaluator.Channels.Settle)
	}
	interrupted := moving.Err() != nil
	crossed := m.watch.watchLimits(nil)
	m.at = slices.Clone(move.to)
	var result *objectives.Result
	switch gone := firstDisconnected(refused, astray); {
	case crossed != nil && interrupted:
		result = m.stopAt(context.WithoutCancel(ctx), move, crossed)
	case refused != nil && ctx.Err() != nil:
		standing, account := move.breakOff(ctx)
		return nil, m.upset("the run was stopped in the middle of a move. "+account, standing)
	case ctx.Err() != nil:
		return nil, &objectives.Result{Failure: stopped}
	case gone != nil:
		m.restarting = true
		result = &objectives.Result{Wait: gone.Error()}
	case refused != nil:
		standing, account := move.breakOff(ctx)
		result = m.failedMove(sentence(refused), account, standing)
	case astray != nil:
		standing, account := move.account(move.from, move.to, move.to, move.back)
		result = m.failedMove(sentence(astray), account, standing)
	default:
		return crossed, nil
	}
	if crossed != nil {
		result.Readings, m.suspect = crossed.readings(), true
	}
	return nil, result
}

// stopAt ends a move at a crossing.
func (m *machine) stopAt(ctx context.Context, move *move, crossed *crossing) *objectives.Result {
	cause := crossed.String() + ", during the move"
	held, reached := move.stop(ctx, m.control)
	err := move.arrive(ctx, held, 0)
	standing, account := move.account(move.from, move.to, held, move.back)
	var result *objectives.Result
	if err == nil {
		result = m.failedMove(cause+", which was stopped", account, standing)
	} else {
		result = m.failedMove(cause+", which may not have stopped: "+sentence(err), account, standing)
	}
	result.Reached, result.Upset.GoesOn = reached, err == nil
	return result
}

// read takes the repeats of a measurement whose move has arrived.
func (m *machine) read(ctx context.Context, move *move) objectives.Result {
	reader, mean := newReader(ctx, m.def, m.port, m.watch, &m.progress), objectives.NewAverage(m.def, move.to)
	for !mean.Done() {
		result, unnamed := judge(m.def, reader.next(ctx))
		result.Reached = move.reached()
		result.Wait = cmp.Or(result.Wait, m.watch.whyUnready())
		if m.control != nil {
			// Read-backs that lagged within their tolerance have caught up, and a knob may have left.
			move.readBack(ctx, move.all(), move.back)
			astray := move.disagreements(move.to, move.astray(move.to, move.back))
			if astray == nil {
				result.Reached = move.reached()
			}
			m.restarting = m.restarting || errors.Is(astray, ErrDisconnected)
			result.Wait = cmp.Or(result.Wait, sentence(cmp.Or(firstDisconnected(astray), astray)))
		}
		if ctx.Err() != nil {
			result.Failure, result.Wait, unnamed = stopped, "", nil
		}
		for _, err := range unnamed {
			m.reports.Log(err.Error())
		}
		mean.Add(result)
	}
	return mean.Result()
}

// waiting is the result of a machine that is not ready, and has not been sent to x.
func (m *machine) waiting(why string, x engine.Point) *objectives.Result {
	result := &objectives.Result{Wait: why}
	if !slices.Equal(x, m.at) {
		result.Upset = &objectives.Upset{Standing: slices.Clone(m.at)}
	}
	return result
}

func (m *machine) failedMove(cause, account string, standing engine.Point) *objectives.Result {
	result := m.upset(cause+". "+account, standing)
	result.Failure = cause
	return result
}

func (m *machine) upset(reason string, standing engine.Point) *objectives.Result {
	upset := &objectives.Upset{Standing: slices.Clone(standing), Reason: reason}
	for i, x := range standing {
		m.at[i] = m.variable(i).Round(x)
	}
	return &objectives.Result{Upset: upset}
}
