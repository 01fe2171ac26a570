package reproduce

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/vernier/vernier/sessions/report"
)

// Result is a figure as it came out. It is the object that --json prints.
type Result struct {
	*Figure
	// SeedsRun is fewer than were asked for if the experiment was Interrupted.
	SeedsRun    int  `json:"seeds_run"`
	Interrupted bool `json:"interrupted"`
	// Extent says how much was run, and Bars what the values and their error bars are.
	Extent string `json:"extent"`
	Bars   string `json:"bars"`
	// Failures tells of the runs that ended early. They count with the recommendation that they had.
	Failures   []string    `json:"failures,omitempty"`
	Finals     []Final     `json:"panels"`
	Judgements []Judgement `json:"claims"`

	Sheet report.Sheet `json:"-"`
}

// Final is the end of each curve in a panel.
type Final struct {
	Title   string    `json:"title"`
	Measure string    `json:"measure"`
	Budget  int       `json:"budget,omitempty"`
	Series  []Reading `json:"series"`
}

// Reading is a series' value at one x.
type Reading struct {
	Label  string `json:"label"`
	Method string `json:"method,omitempty"`
	Value
}

func (e *Experiment) result(ctx context.Context) (*Result, error) {
	f, size := e.figure, e.size
	size.Seeds = e.keepWholeSeeds()
	if size.Seeds == 0 {
		return nil, ErrNoSeed
	}
	r := &Result{Figure: f, SeedsRun: size.Seeds, Interrupted: size.Seeds < e.size.Seeds, Extent: f.Describe(size), Bars: e.bars()}
	r.Sheet = report.Sheet{Title: f.Paper + ": " + f.Title, Subtitle: "Redrawn by Vernier from " + r.Extent + "."}
	for _, t := range e.trials {
		if t.failure != "" && t.seed < size.Seeds {
			r.Failures = append(r.Failures, fmt.Sprintf("%s, %s, seed %d: %s", t.samples[0].panel.Title, t.samples[0].series.Label, t.seed+1, t.failure))
		}
	}
	for i, panel := range f.Panels {
		m := panel.Measure
		chart := report.Chart{XLabel: m.XLabel, YLabel: m.YLabel, LogX: m.LogX, LogY: m.Log}
		final := Final{Title: panel.Title, Measure: m.YLabel, Budget: panel.at(size).Budget}
		for _, s := range e.samples[i] {
			chart.Series, final.Series = append(chart.Series, s.curve()), append(final.Series, s.reading(len(s.xs)-1))
		}
		if panel.Picture != nil {
			var err error
			if chart, err = panel.Picture(ctx); err != nil {
				return nil, fmt.Errorf("%s: %w", panel.Title, err)
			}
		}
		chart.Title = panel.Title
		r.Sheet.Charts = append(r.Sheet.Charts, chart)
		if final.Series != nil {
			r.Finals = append(r.Finals, final)
		}
	}
	if r.Bars != "" {
		r.Sheet.Subtitle += "\nShown: " + r.Bars + "."
	}
	if slices.ContainsFunc(r.Sheet.Charts, hidesACurve) {
		r.Sheet.Subtitle += " A curve that seems missing is the same as a later one."
	}
	for _, claim := range f.Claims {
		r.Judgements = append(r.Judgements, e.judge(claim))
	}
	return r, nil
}

func hidesACurve(chart report.Chart) bool {
	for i, s := range chart.Series {
		same := func(earlier report.Series) bool { return slices.Equal(earlier.X, s.X) && slices.Equal(earlier.Y, s.Y) }
		if s.Label != "" && slices.ContainsFunc(chart.Series[:i], same) {
			return true
		}
	}
	return false
}

// keepWholeSeeds drops the first seed that has an unfinished run, and those after it. It returns how many are left.
func (e *Experiment) keepWholeSeeds() int {
	seeds, all := e.size.Seeds, slices.Concat(e.samples...)
	for _, s := range all {
		if unfinished := slices.IndexFunc(s.values, func(values []float64) bool { return values == nil }); unfinished >= 0 {
			seeds = min(seeds, unfinished)
		}
	}
	for _, s := range all {
		s.values = s.values[:min(seeds, len(s.values))]
	}
	return seeds
}

func (e *Experiment) bars() string {
	var kinds []string
	for _, s := range slices.Concat(e.samples...) {
		if kind := s.panel.Measure.bars(); !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
	}
	return strings.Join(kinds, "; or ")
}

// column returns each seed's value at the k-th x.
func (s *sample) column(k int) (values []float64) {
	for _, run := range s.values {
		values = append(values, run[k])
	}
	return values
}

func (s *sample) reading(k int) Reading {
	return Reading{s.series.Label, s.series.Method, s.panel.Measure.average(s.column(k))}
}

func (s *sample) curve() report.Series {
	c := report.Series{Label: s.series.Label, Mark: report.Curve, X: s.xs}
	for k := range s.xs {
		v := s.reading(k)
		c.Y, c.Low, c.High = append(c.Y, v.Mean), append(c.Low, v.Low), append(c.High, v.High)
	}
	return c
}
