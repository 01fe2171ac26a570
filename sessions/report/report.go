// Package report turns a recorded run into a page for the logbook, and its plots into images.
package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/findings"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
)

// mostFigures bounds each group of plots on the page.
const mostFigures = 6

// Report is a run with its model drawn.
type Report struct {
	sessions.Summary
	review *record.Review
	// measurements are those in memory, which in a long run are not All.
	measurements []record.Measurement
	final        plots.Final
	// Verdict is worked out for a page. It is nil without a best point.
	Verdict *findings.Findings
	// unbuilt says why the model could not be had.
	unbuilt error
}

// New rebuilds the model. If that fails or ctx ends, the report says so and shows the record alone.
// Plot is the name that Image will be given, if any.
func New(ctx context.Context, review *record.Review, plot string) *Report {
	r := &Report{review: review, measurements: review.Measurements}
	if r.Summary, r.unbuilt = sessions.Summarise(ctx, review.Record); r.unbuilt == nil {
		r.final, r.unbuilt = plots.DrawFinal(ctx, review.Record, r.Best, mostFigures, strings.TrimPrefix(plot, "knob:"))
	}
	return r
}

func (r *Report) lineFigures() (g gallery) {
	for i := range r.final.Slices {
		g = append(g, r.lineFigure(r.final.Line, &r.final.Slices[i]))
	}
	return g
}

// knobFigures go along the knobs that matter most to the model, or else those that moved most.
func (r *Report) knobFigures() (g gallery) {
	knobs := r.final.Knobs
	if knobs == nil {
		for k := range r.Problem.Space {
			if r.Problem.Space[k].Count() != 1 {
				knobs = append(knobs, k)
			}
		}
		slices.SortStableFunc(knobs, func(a, b int) int { return cmp.Compare(r.travel(b), r.travel(a)) })
	}
	for _, k := range knobs[:min(len(knobs), mostFigures)] {
		g = append(g, r.alongKnob(k))
	}
	return g
}

func (r *Report) alongKnob(k int) *figure {
	if i := slices.Index(r.final.Knobs, k); i >= 0 {
		return r.sectionFigure(k, r.final.Sections[i])
	}
	return r.scatterFigure(k)
}

// Combinations are the stiffest and softest ones of knobs that the model found.
func (r *Report) Combinations() []plots.Combination { return r.final.Combinations }

// modelRemark is empty if there is a model to show.
func (r *Report) modelRemark() string {
	switch {
	case errors.Is(r.unbuilt, context.DeadlineExceeded):
		return "The model took too long to rebuild, so the best point is the last one recorded."
	case r.unbuilt != nil:
		return fmt.Sprintf("The model could not be rebuilt, so the best point is the last one recorded: %v.", r.unbuilt)
	case r.review.Untold > 0:
		return fmt.Sprintf("The run is too long to rebuild whole: any model or estimate made for this page rests on %d of its measurements, the newest among them.", r.Count()-r.review.Untold)
	case r.final.Sections == nil && r.final.Line == nil:
		return fmt.Sprintf("There is no model to slice: %s keeps none over the knobs, or has too few results for one.", r.Method)
	}
	return ""
}

// figure finds a plot by name. The error lists the names.
func (r *Report) figure(name string) (*figure, error) {
	if len(r.measurements) == 0 {
		return nil, errors.New("the run has no measurement to plot")
	}
	plots := map[string]func() *figure{}
	var names []string
	offer := func(name string, draw func() *figure) { plots[name], names = draw, append(names, name) }
	offer("progress", r.progress)
	for _, f := range slices.Concat(r.frontFigures(), r.lineFigures()) {
		offer(f.Name, func() *figure { return f })
	}
	for _, c := range r.Problem.Constraints {
		offer("margin:"+c.Name, func() *figure { return r.marginFigure(c.Name) })
	}
	for k, v := range r.Problem.Space {
		offer("knob:"+v.Name, func() *figure { return r.alongKnob(k) })
	}
	if draw := plots[name]; draw != nil {
		return draw(), nil
	}
	return nil, fmt.Errorf("this run has no plot %q: use one of %s", name, someOfEach(names))
}

// someOfEach lists the first few names of each kind.
func someOfEach(names []string) string {
	var shown []string
	seen := map[string]int{}
	for _, name := range names {
		kind, _, _ := strings.Cut(name, ":")
		if seen[kind]++; seen[kind] <= 3 {
			shown = append(shown, name)
		} else if seen[kind] == 4 {
			shown = append(shown, kind+":...")
		}
	}
	return strings.Join(shown, ", ")
}
