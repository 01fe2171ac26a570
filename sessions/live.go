package sessions

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/internal/panics"
	"github.com/vernier/vernier/sessions/record"
)

const (
	// leastLookGap is quick enough for a person, and no load on a control system. A longer `retry` widens it.
	leastLookGap = time.Second
	// keptLooks is the least number of looks that a strip chart can show: an hour's.
	keptLooks = 3600
)

// Live is the newest look at a machine that the run is not moving.
type Live struct {
	objectives.Look
	// Astray marks the knobs that are not where the run left them.
	Astray []bool
}

// LookLog is the latest looks, oldest first. They are not in the journal.
type LookLog struct {
	// Names lists the readings and then the knobs.
	Names []string
	Rows  []LookRow
}

// LookRow has a value for each of the log's Names, which is NaN if that channel had no new one.
type LookRow struct {
	Time   time.Time
	Values []float64
}

// Noise is roughly the deviation of a reading in the latest looks, or NaN.
func (l LookLog) Noise(name string) float64 {
	var differences []float64
	column, rows := slices.Index(l.Names, name), tail(l.Rows, record.EnoughRepeats)
	for i := 1; i < len(rows) && column >= 0; i++ {
		if d := rows[i].Values[column] - rows[i-1].Values[column]; !math.IsNaN(d) {
			differences = append(differences, math.Abs(d))
		}
	}
	return record.NoiseOf(differences)
}

// lookout has the machine read while the run holds still and someone watches. A look changes nothing but the screen.
type lookout struct {
	// able is true if the evaluator is a Looker, and underWay during a look.
	able, underWay bool
	// outdated is true if the problem has been amended during that look.
	outdated bool
	endedAt  time.Time
	// live is nil from the sending of a step until the next look. A wait for the machine keeps it.
	live *Live
	log  LookLog
	// past names the readings that the last look found past a limit.
	past []string
}

// lookIfDue asks for a look, or for another step once one is due.
func (l *lookout) lookIfDue(c *core) {
	still := slices.Contains([]State{Paused, Halted, Waiting, AwaitingApproval, Finished}, c.state)
	if !l.able || l.underWay || !still || !c.display.watched || len(c.course.underWay) > 0 || c.amending.request != nil {
		return
	}
	gap := max(leastLookGap, c.record.Definition.Evaluator.RetryAfter())
	if wait := l.endedAt.Add(gap).Sub(c.out.now); wait > 0 {
		c.out.emit(wake{wait})
		return
	}
	l.underWay = true
	c.out.emit(look{})
}

// look is the effect that reads the machine. A looked event follows, or lookDropped if a measurement cuts it short.
type look struct{}

func (look) perform(l *loop) {
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan struct{})
	l.endLook = func() { stop(); <-ended }
	go func() {
		defer close(ended)
		defer stop()
		seen, err := takeLook(ctx, l.evaluator.(objectives.Looker))
		switch {
		case err != nil:
			l.looks <- broken{err}
		case ctx.Err() != nil:
			l.looks <- lookDropped{}
		default:
			l.looks <- looked(seen)
		}
	}()
}

func takeLook(ctx context.Context, looker objectives.Looker) (seen objectives.Look, err error) {
	defer panics.Recover(&err, "the evaluator")
	return looker.Look(ctx), nil
}

type lookDropped struct{}

func (lookDropped) apply(c *core) { c.lookout.underWay, c.lookout.outdated = false, false }

type looked objectives.Look

func (e looked) apply(c *core) {
	l, r := &c.lookout, c.record
	if l.outdated {
		l.underWay, l.outdated = false, false
		return
	}
	l.addRow(r, objectives.Look(e), c.out.now)
	l.underWay, l.endedAt = false, c.out.now
	if len(c.course.underWay) > 0 && r.Outage == nil {
		return // a step was sent just as the look ended
	}
	l.live = &Live{objectives.Look(e), make([]bool, len(e.Knobs))}
	for i, x := range r.Present() {
		l.live.Astray[i] = r.Task.Space.Active(i, r.Present()) && math.Abs(e.Knobs[i].Value-x) > r.Definition.Tolerance(&r.Task.Space[i], x)
	}
	var past []string
	for _, limit := range r.Task.Limits {
		if seen, read := e.Readings[limit.Name]; read && !limit.OnObjective && limit.Excess(seen.Value) > 0 {
			past = append(past, limit.Name)
			if len(l.past) == 0 {
				c.out.logf(Warning, "with the knobs at rest, %s", record.DescribeReading(limit, seen.Value))
			}
		}
	}
	l.past = past
}

func (l *lookout) addRow(r *record.Record, seen objectives.Look, now time.Time) {
	readings := r.Definition.ReadingNames()
	if l.log.Names == nil {
		l.log.Names = slices.Concat(readings, r.Task.Space.Names())
	}
	var samples []objectives.Sample
	for _, name := range readings {
		samples = append(samples, seen.Readings[name])
	}
	row := LookRow{now, make([]float64, len(l.log.Names))}
	for i, sample := range append(samples, seen.Knobs...) {
		row.Values[i] = math.NaN()
		if sample.Fault == "" && sample.At.After(l.endedAt) && engine.Finite(sample.Value) {
			row.Values[i] = sample.Value
		}
	}
	l.log.Rows = appendTail(l.log.Rows, row, keptLooks)
}
