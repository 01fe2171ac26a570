package sessions

import (
	"context"
	"math"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
)

// display is what snapshots show beside the record. It has no effect on where the run goes.
type display struct {
	// measurements and counts lag the record until the newest regret is known, as snapshots never change.
	measurements []record.Measurement
	counts       record.Counts
	verdict      Verdict
	// warnings are the method's and the record's, as of the last recommendation.
	warnings  []string
	disagrees bool
	// awaiting is what the evaluator says that it waits for.
	awaiting string

	// watched is true if a client draws the line; drawn, if that is up to date. A step waits for it.
	watched, drawn bool
	line           *plots.Line
	slices         []plots.Slice
	// revision is that of the record which the line shows.
	revision int

	// plots are drawn while the method has nothing else to do, during a measurement too.
	plots    plots.Cache
	plotting bool
}

// publish lets snapshots show every measurement so far.
func (d *display) publish(r *record.Record) { d.measurements, d.counts = r.Publish(), r.Counts }

// regretBound is the model's bound along the line, or NaN if nobody has had it drawn.
func (d *display) regretBound() float64 {
	if !d.drawn || d.line == nil {
		return math.NaN()
	}
	return d.line.RegretBound
}

func (d *display) accept(text string) { d.verdict = Verdict{Serial: d.verdict.Serial + 1, Text: text} }

func (d *display) refuse(err error) {
	d.verdict = Verdict{Serial: d.verdict.Serial + 1, Refused: true, Text: err.Error()}
}

// drawTask has the model sliced along the current line.
type drawTask struct {
	*planner.Situation
	next linePosition
}

func (t drawTask) run(ctx context.Context, o *planner.Optimizer) (event, error) {
	if err := o.Update(ctx, t.Situation); err != nil {
		return nil, err
	}
	line, slices, err := plots.DrawLine(ctx, o, t.Situation)
	switch {
	case line == nil:
	case t.next.own != nil && t.next.own.Number == line.Number:
		line.Next, line.Source = t.next.t, t.next.own
	case !t.next.proposed:
		line.Next = math.NaN()
	}
	return lineDrawn{line, slices, t.Revision}, err
}

type lineDrawn struct {
	line     *plots.Line
	slices   []plots.Slice
	revision int
}

// apply shows the new line. Without one the old line stays, unless the method has been rebuilt since.
func (e lineDrawn) apply(c *core) {
	d := &c.display
	c.method.busy, d.drawn = false, true
	if e.line != nil || e.revision != d.revision {
		d.line, d.slices, d.revision = e.line, e.slices, e.revision
	}
}

// plotTask draws the plots that clients have asked for.
type plotTask struct {
	scene    *plots.Scene
	requests []plots.Request
	began    time.Time
}

func newPlotTask(c *core, requests []plots.Request) plotTask {
	var line *engine.Line
	if next := c.next(); next != nil {
		line = next.Walk.Proposal.Line
	}
	return plotTask{plots.NewScene(c.situation(), c.record.Definition.Truth, line), requests, c.out.now}
}

func (t plotTask) run(ctx context.Context, o *planner.Optimizer) (event, error) {
	drawn, err := t.scene.Draw(ctx, o, t.requests)
	return plotted{drawn, t.began}, err
}

type plotted struct {
	plots map[plots.Request]*plots.Plot
	began time.Time
}

func (e plotted) apply(c *core) {
	c.display.plotting = false
	c.display.plots.Store(e.plots, e.began, c.out.now)
}

// version identifies the state of the model. It changes with every result and edit.
func (c *core) version() plots.Version {
	return plots.Version{Revision: c.record.Revision, Feedback: len(c.record.Feedback), Offers: c.course.offers}
}
