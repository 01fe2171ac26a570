package reproduce

import (
	"fmt"
	"slices"

	"github.com/vernier/vernier/internal/bench"
)

const (
	lineBOPaper = "LineBO (Kirschner et al., 2019)"

	labelRandomLine, labelCoordinateLine, labelDescentLine = "RandomLineBO", "CoordinateLineBO", "DescentLineBO"
	labelCMAES, labelSimplex, labelSPSA, labelREMBO        = "CMA-ES", "Nelder-Mead", "SPSA", "REMBO"
	labelSafeOpt, labelSwarm                               = "SafeOpt", "SwarmSafeOpt"

	lineBOBudget = 300
)

// The authors' lengthscales as shares of a range. Camelback's ranges are 4 and 2, of which this takes the geometric mean.
const camelbackLength, hartmannLength, gaussianLength = 0.07, 0.2, 0.2

var (
	lineLabels = of(labelRandomLine, labelCoordinateLine, labelDescentLine)

	stepTime = Measure{
		XLabel: byMeasurement, YLabel: "mean seconds a step", Log: true, Timed: true,
		Of: func(run *bench.Trace, n float64) float64 { return totalTime.Of(run, n) / n },
	}

	lineBODepartures = []string{
		"The paper's text gives no hyperparameters or budgets. The prior and the bands are those of its authors' code, and a run has 300 measurements.",
		"Camelback's lengthscale is one share of both ranges, where theirs is one distance.",
	}
)

// authorsPrior is an RBF process of variance 1 with the true noise, never refitted.
func authorsPrior(lengthscale, beta float64) string {
	return fmt.Sprintf(":kernel=rbf:noise=0.2:lengthscale=%g:beta=%g", lengthscale, beta)
}

// asPublished is a line method or a SafeOpt with nothing that its paper lacks.
func asPublished(method, prior string) string { return method + ":preset=paper:amplitude=1" + prior }

func lineSeries(method, prior string) (series []Series) {
	for i, oracle := range of("random", "coordinate", "descent") {
		series = append(series, Series{Label: lineLabels[i], Method: asPublished(method, prior) + ":oracle=" + oracle})
	}
	return series
}

func lineBOFigures() []Figure {
	return []Figure{
		lineBOFree(), lineBOSafe(),
		{Name: "linebo-5", Paper: lineBOPaper, Title: "figure 5, tuning SwissFEL", Needs: "the free electron laser"},
	}
}

// lineBOFree is figure 3.
func lineBOFree() Figure {
	// REMBO is given the number of knobs that matter, where some do not.
	panel := func(title, problem, prior string, active int) Panel {
		series := append(lineSeries("linebo", prior),
			Series{Label: labelUCB, Method: "bo:acquisition=ucb:excursion=0" + prior}, Series{Label: labelCMAES, Method: "cma-es"},
			Series{Label: labelSimplex, Method: "nelder-mead"}, Series{Label: labelSPSA, Method: "spsa"}, randomSeries)
		if active > 0 {
			series = append(series, Series{Label: labelREMBO, Method: fmt.Sprint("rembo:projections=1:embedding=", active)})
		}
		return Panel{Title: title, Problem: problem, Budget: lineBOBudget, Measure: regret, Series: series}
	}
	timing := panel("Time in 10-D", "noisy-hartmann6-10d", authorsPrior(hartmannLength, 8)+":window=500", 6)
	timing.Budget, timing.MostSeeds, timing.Measure = 500, 5, stepTime
	panels := []Panel{
		panel("Camelback", "noisy-camelback", authorsPrior(camelbackLength, 2), 0),
		panel("Hartmann6", "noisy-hartmann6", authorsPrior(hartmannLength, 8), 0),
		panel("Gaussian 10-D", "noisy-gaussian-10d", authorsPrior(gaussianLength, 4), 0),
		panel("Camelback in 12-D", "noisy-camelback-12d", authorsPrior(camelbackLength, 4), 2),
		panel("Hartmann6 in 20-D", "noisy-hartmann6-20d", authorsPrior(hartmannLength, 8), 6),
		timing,
	}
	standard, gaussian, camelback12, subspaces := titles(panels[:2]), titles(panels[2:3]), titles(panels[3:4]), titles(panels[3:5])
	bulk := compare(subspaces, of(labelCoordinateLine), matches, labelUCB, labelCMAES, labelSimplex, labelSPSA, labelRandom, labelREMBO)
	return Figure{
		Name: "linebo-3", Paper: lineBOPaper, Title: "figure 3, regret without constraints, and the time a step",
		Seeds: 100, Quick: Size{Seeds: 10, Budget: 120}, Minutes: 45, Panels: panels,
		Departures: slices.Concat(lineBODepartures, []string{
			"The baselines are Vernier's own, each judged at its recommendation. GP-UCB is bo, which fits its amplitude and begins with a design; REMBO fits its whole model.",
			timeDeparture + " It is taken from the first 5 seeds.",
		}),
		Claims: []Claim{
			{Says: "On Camelback and Hartmann6 the line methods are competitive, CoordinateLineBO above all.", Checks: compare(standard, of(labelCoordinateLine), matches, labelUCB, labelCMAES)},
			{Says: "On the Gaussian they outperform GP-UCB and CMA-ES.", Checks: compare(gaussian, lineLabels, beats, labelUCB, labelCMAES)},
			{Says: "DescentLineBO works particularly well on the Gaussian.", Checks: compare(gaussian, of(labelDescentLine), beats, labelRandomLine, labelCoordinateLine)},
			{Says: "With knobs that do nothing, they remain competitive with the bulk of the methods.", Checks: bulk, Needed: majority(bulk)},
			{Says: "GP-UCB too works very well on Camelback in 12-D.", Checks: compare(camelback12, of(labelUCB), matches, lineLabels...)},
			{Says: "A step takes roughly an order of magnitude less time than one of full-space BO.", Checks: compare(of(timing.Title), lineLabels, aboutTenfold, labelUCB, labelREMBO)},
		},
	}
}

// lineBOSafe is figure 4.
func lineBOSafe() Figure {
	panel := func(title, problem string, lengthscale float64, rival Series) Panel {
		prior := authorsPrior(lengthscale, 2)
		rival.Method = asPublished(rival.Method, prior)
		return Panel{Title: title, Problem: problem, Budget: lineBOBudget, Measure: regret, Series: append(lineSeries("safe-linebo", prior), rival)}
	}
	grid, swarm := Series{Label: labelSafeOpt, Method: "safeopt"}, Series{Label: labelSwarm, Method: "swarm-safeopt"}
	panels := []Panel{
		panel("Camelback", "safe-camelback", camelbackLength, grid),
		panel("Hartmann6", "safe-hartmann6", hartmannLength, swarm),
		panel("Gaussian 10-D", "safe-gaussian-10d", gaussianLength, swarm),
		panel("Camelback in 12-D", "safe-camelback-12d", camelbackLength, swarm),
	}
	return Figure{
		Name: "linebo-4", Paper: lineBOPaper, Title: "figure 4, regret under a safety constraint",
		Seeds: 100, Quick: Size{Seeds: 5, Budget: 150}, Minutes: 45, Panels: panels,
		Departures: slices.Concat(lineBODepartures, []string{
			"The paper gives no floor for the Gaussian: here it is 0.2. Starts lie 0.2 or more above the floor.",
			"Both SafeOpts are Vernier's own, and recommend the best of their measured points. Each swarm makes 20 moves, where the authors' library makes 100.",
		}),
		Claims: []Claim{
			{Says: "The line methods clearly outperform SafeOpt.", Checks: compare(titles(panels[:1]), lineLabels, beats, labelSafeOpt)},
			{Says: "They clearly outperform SwarmSafeOpt in higher dimensions.", Checks: compare(titles(panels[1:]), lineLabels, beats, labelSwarm)},
		},
	}
}
