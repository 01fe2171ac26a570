// Package reproduce redraws the papers' figures from fresh runs, and judges their claims by those runs.
// A figure is a declaration in its paper's file: panels of problems and methods, and claims as comparisons.
package reproduce

import (
	"context"
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/report"
)

// Figure is an experiment of a paper.
type Figure struct {
	Name  string `json:"name"`
	Paper string `json:"paper"`
	Title string `json:"title"`
	// Needs names the data or machine that Vernier lacks. Such a figure is only listed.
	Needs string `json:"needs,omitempty"`
	// Minutes is about the processor time of the full figure.
	Minutes float64 `json:"minutes,omitempty"`
	// Departures says how even the full figure differs from the paper's.
	Departures []string `json:"departures,omitempty"`

	// Seeds is the paper's number of repeats.
	Seeds int `json:"seeds,omitempty"`
	// Quick must take under a minute on 2 cores. Fewer seeds are better than a smaller budget, which can decide no claim.
	Quick  Size    `json:"-"`
	Panels []Panel `json:"-"`
	Claims []Claim `json:"-"`
	// Table has the final values printed too, with a column for each panel.
	Table bool `json:"-"`
}

// Size is how much of a figure is run.
type Size struct {
	Seeds int
	// Budget bounds that of each panel, unless it is 0.
	Budget int
}

// Panel is one chart. Panels with the same problem, budget and seeds share the runs of series with the same label.
type Panel struct {
	// Title also names the panel in claims.
	Title string
	// Problem is a built-in one.
	Problem string
	Budget  int
	// MostSeeds bounds the figure's seeds, unless it is 0: a time needs few.
	MostSeeds int
	Measure   Measure
	Series    []Series
	// Picture, unless nil, draws the panel in place of its series. Claims may still refer to those.
	Picture func(context.Context) (report.Chart, error)
}

// Series is one curve of a panel.
type Series struct {
	Label string
	// Method is written as for `vernier bench`: NAME:KEY=VALUE:KEY=VALUE.
	Method string
	// Prepare, unless nil, changes a seed's problem or settings before its run. The problem is a shallow copy.
	Prepare func(def *objectives.Definition, settings engine.Settings, seed uint64)
	// Compute, unless nil, stands in for the run and its Measure. It returns one seed's value at each x.
	Compute func(ctx context.Context, seed uint64, xs []float64) ([]float64, error)
}

// The baselines of several papers.
const labelUCB, labelRandom = "GP-UCB", "random"

var randomSeries = Series{Label: labelRandom, Method: "random"}

// All lists the figures, paper by paper.
func All() []Figure {
	return slices.Concat(lineBOFigures(), bamsooFigures(), gpooFigures(), lipschitzFigures(), aleboFigures())
}

// Find looks up a figure that can be drawn.
func Find(name string) (*Figure, error) {
	for _, f := range All() {
		switch {
		case f.Name != name:
		case f.Needs != "":
			return nil, fmt.Errorf("%s needs %s, which Vernier lacks: `vernier reproduce` lists the figures that it can draw", name, f.Needs)
		default:
			return &f, nil
		}
	}
	return nil, fmt.Errorf("there is no figure %q: `vernier reproduce` lists them", name)
}

// Full is the size of the paper's own experiment.
func (f *Figure) Full() Size { return Size{Seeds: f.Seeds} }

// Describe says how much is run at a size, beside the full figure.
func (f *Figure) Describe(size Size) string {
	text := fmt.Sprintf("%d seeds", f.Seeds)
	if size.Seeds != f.Seeds {
		text = fmt.Sprintf("%d of the full figure's %s", size.Seeds, text)
	}
	if size.Seeds > f.Seeds {
		text = fmt.Sprintf("%d seeds, in place of %d", size.Seeds, f.Seeds)
	}
	longest := 0
	for _, p := range f.Panels {
		longest = max(longest, p.Budget)
	}
	if size.Budget > 0 && size.Budget < longest {
		text += fmt.Sprintf(", and runs of %d measurements in place of up to %d", size.Budget, longest)
	}
	return text
}

// at returns the panel's own seeds and budget at a size.
func (p *Panel) at(size Size) Size {
	if p.MostSeeds > 0 {
		size.Seeds = min(size.Seeds, p.MostSeeds)
	}
	if size.Budget == 0 || size.Budget > p.Budget {
		size.Budget = p.Budget
	}
	return size
}

// titles lists the names of some panels.
func titles(panels []Panel) (names []string) {
	for _, p := range panels {
		names = append(names, p.Title)
	}
	return names
}
