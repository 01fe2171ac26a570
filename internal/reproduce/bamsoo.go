package reproduce

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions/report"
)

const (
	bamsooPaper = "BaMSOO (Wang et al., 2014)"

	labelBaMSOO, labelSOO = "BaMSOO", "SOO"
)

// The methods of section 6: binary trees, and a random first sample for those with a model.
var (
	bamsooSeries = Series{Label: labelBaMSOO, Method: "bamsoo", Prepare: randomStart}
	sooSeries    = Series{Label: labelSOO, Method: "soo:children=2:depth=1"}
	bamsooRivals = []Series{bamsooSeries, {Label: labelUCB, Method: "bo:acquisition=ucb:kernel=rbf:initial=1:excursion=0", Prepare: randomStart}, sooSeries}
)

// randomStart draws the first point uniformly, and the same one for every method.
func randomStart(def *objectives.Definition, _ engine.Settings, seed uint64) {
	const startStream = -1 // methods count theirs from 0
	task := def.Problem.Task(1, seed)
	def.Problem.Start = task.Space.Decode(task.Draw(engine.Stream(seed, startStream)))
}

func bamsooFigures() []Figure {
	panels := func(m Measure) []Panel {
		panel := func(title, problem string) Panel {
			return Panel{Title: title, Problem: problem, Budget: 200, Measure: m, Series: bamsooRivals}
		}
		return []Panel{
			panel("Branin", "branin"), panel("Rosenbrock", "rosenbrock"), panel("Hartmann3", "hartmann3"),
			panel("Hartmann6", "hartmann6"), panel("Shekel", "shekel"),
		}
	}
	departures := []string{
		"The paper's text gives neither its hyperparameters nor its budget. Both models are fitted RBF ones, and a run has 200 measurements.",
		"GP-UCB is bo: its band is 2 deviations wide, and it climbs from Sobol points where the paper uses DIRECT.",
	}
	regrets, times := panels(logRegret.withSpread()), panels(totalTime)
	low, moderate, all := titles(regrets[:3]), titles(regrets[3:]), titles(times)
	accurate := func(series string) Claim {
		claim := Claim{Says: series + " reaches accuracies of up to 1e-8.", Needed: 1}
		for _, panel := range low {
			claim.Checks = append(claim.Checks, Check{Term{Panel: panel, Series: series}, matches, Term{Constant: 1e-8}})
		}
		return claim
	}
	return []Figure{
		bamsooTrees(),
		{
			Name: "bamsoo-3", Paper: bamsooPaper, Title: "figure 3, regret in 2 and 3 dimensions",
			Seeds: 50, Quick: Size{Seeds: 15}, Minutes: 2, Departures: departures, Panels: regrets[:3],
			Claims: []Claim{
				{Says: "BaMSOO is competitive with GP-UCB.", Checks: compare(low, of(labelBaMSOO), matches, labelUCB)},
				accurate(labelBaMSOO), accurate(labelUCB),
				{Says: "SOO lags behind both.", Checks: compare(low, of(labelBaMSOO, labelUCB), beats, labelSOO)},
			},
		},
		{
			Name: "bamsoo-4", Paper: bamsooPaper, Title: "figure 4, regret in 4 and 6 dimensions",
			Seeds: 50, Quick: Size{Seeds: 15}, Minutes: 2, Departures: departures, Panels: regrets[3:],
			Claims: []Claim{
				{Says: "GP-UCB does poorly here, while BaMSOO still reaches a high precision.", Checks: compare(moderate, of(labelBaMSOO), beats, labelUCB)},
				{Says: "SOO does not do as well as BaMSOO.", Checks: compare(moderate, of(labelBaMSOO), beats, labelSOO)},
			},
		},
		{
			Name: "bamsoo-table-1", Paper: bamsooPaper, Title: "table 1, the time of a run",
			Seeds: 50, Quick: Size{Seeds: 5}, Minutes: 4, Departures: append(slices.Clip(departures), timeDeparture), Panels: times, Table: true,
			Claims: []Claim{
				{Says: "BaMSOO is about 10 to 40 times as fast as GP-UCB.", Checks: compare(all, of(labelBaMSOO), aboutTenfold, labelUCB)},
				{Says: "BaMSOO is much slower than SOO.", Checks: compare(all, of(labelSOO), farBeats, labelBaMSOO)},
			},
		},
		{Name: "bamsoo-5", Paper: bamsooPaper, Title: "figure 5, term extraction", Needs: "the term extractor and its corpus"},
	}
}

// bamsooTrees is figure 2.
func bamsooTrees() Figure {
	const problem, budget, cells = "sines", 20, "Cells in the tree"
	counted := func(s Series) Series {
		return Series{Label: s.Label, Compute: func(ctx context.Context, seed uint64, xs []float64) (counts []float64, err error) {
			trees, err := growTree(ctx, s, problem, int(xs[len(xs)-1]), seed)
			for _, tree := range trees {
				counts = append(counts, float64(len(tree.Nodes)))
			}
			return counts, err
		}}
	}
	picture := func(s Series) func(context.Context) (report.Chart, error) {
		return func(ctx context.Context) (report.Chart, error) {
			trees, err := growTree(ctx, s, problem, budget, 1)
			if err != nil {
				return report.Chart{}, err
			}
			return treeChart(trees[budget-1]), nil
		}
	}
	return Figure{
		Name: "bamsoo-2", Paper: bamsooPaper, Title: "figure 2, the trees on sin(15x) sin(27x) / 2",
		Seeds: 50, Quick: Size{Seeds: 50}, Minutes: 0.1,
		Departures: []string{"The paper shows one pair of trees. These are those of seed 1, and the lower charts add other random first samples.", "BaMSOO's model is fitted."},
		Panels: []Panel{
			{Title: "SOO's tree", Picture: picture(sooSeries)},
			{Title: "BaMSOO's tree", Picture: picture(bamsooSeries)},
			{Title: cells, Budget: budget, Measure: Measure{XLabel: byMeasurement, YLabel: "cells"}, Series: []Series{counted(bamsooSeries), counted(sooSeries)}},
			{Title: "Regret", Problem: problem, Budget: budget, Measure: logRegret, Series: []Series{bamsooSeries, sooSeries}},
		},
		Claims: []Claim{{
			Says:   "With the same 20 measurements BaMSOO covers the space better, as it skips points that it knows to be poor.",
			Checks: compare(of(cells), of(labelSOO), beats, labelBaMSOO),
		}},
	}
}

// growTree returns a method's tree after each measurement of an exact function.
func growTree(ctx context.Context, s Series, problem string, budget int, seed uint64) (trees []*engine.Tree, err error) {
	def, err := builtin.New(problem, seed)
	if err != nil {
		return nil, err
	}
	config, err := s.config(*def, budget, seed)
	if err != nil {
		return nil, err
	}
	spec, err := methods.Find(config.Method)
	if err != nil {
		return nil, err
	}
	task := config.Definition.Problem.Task(budget, seed)
	method, err := spec.New(task, spec.Complete(config.Settings))
	if err != nil {
		return nil, err
	}
	viewer, _ := engine.As[engine.TreeViewer](method)
	for range budget {
		proposal, err := method.Ask(ctx)
		if err != nil {
			return nil, err
		}
		method.Tell(def.Truth.At(0).Observe(&task, task.Space.Decode(proposal.X)))
		tree, err := viewer.Tree(ctx)
		if err != nil {
			return nil, err
		}
		if tree == nil {
			tree = &engine.Tree{}
		}
		trees = append(trees, tree)
	}
	return trees, nil
}

// treeChart draws a tree of one knob with its root at the top.
func treeChart(tree *engine.Tree) report.Chart {
	chart := report.Chart{XLabel: "x", YLabel: "level; the root is 0"}
	marks := map[engine.NodeState]*report.Series{
		engine.NodeMeasured: {Label: "measured", Mark: report.Dots},
		engine.NodeSkipped:  {Label: "skipped", Mark: report.Crosses},
	}
	for _, node := range tree.Nodes {
		mark, x, y := marks[node.State], node.X[0], -float64(node.Depth)
		if mark == nil {
			continue
		}
		mark.X, mark.Y = append(mark.X, x), append(mark.Y, y)
		if node.Parent >= 0 {
			chart.Series = append(chart.Series, report.Series{Mark: report.Curve, X: []float64{tree.Nodes[node.Parent].X[0], x}, Y: []float64{y + 1, y}})
		}
	}
	chart.Series = append(chart.Series, *marks[engine.NodeMeasured], *marks[engine.NodeSkipped])
	return chart
}
