package reproduce

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/internal/bench"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
)

const (
	gpooPaper = "GP-OO (Grosse et al., 2023)"

	labelGPOO, labelEI, labelTuRBO, labelDIRECT = "GP-OO", "EI", "TuRBO", "DIRECT"

	// samplePrior is the kernel of gp-sample, and trueGPOO also knows its variance.
	samplePrior = ":kernel=rbf:lengthscale=0.2"
	trueGPOO    = "gp-oo:scale=1"

	gpooBaselines = "GP-UCB, EI and TuRBO are Vernier's bo and turbo, which fit their amplitude and take one point at a time."
)

// meanRegret is the average cumulative regret Rₙ/n.
var meanRegret = Measure{
	XLabel: byMeasurement, YLabel: "mean regret of the points so far",
	Of: func(run *bench.Trace, n float64) float64 { return floats.Sum(run.Instant[:int(n)]) / n },
}

// gpooSeries gives each method with a kernel the same prior. GP-OO and GP-UCB may have settings of their own.
func gpooSeries(prior, gpoo, ucb string) []Series {
	return []Series{
		{Label: labelGPOO, Method: trueGPOO + prior + gpoo}, {Label: labelUCB, Method: "bo:acquisition=ucb" + prior + ucb},
		{Label: labelTuRBO, Method: "turbo" + prior}, {Label: labelEI, Method: "bo" + prior},
		{Label: labelDIRECT, Method: "direct"}, randomSeries,
	}
}

func gpooFigures() []Figure {
	const simple, cumulative, time = "Simple regret", "Average cumulative regret", "Time"
	onSamples := gpooSeries(samplePrior, "", "")
	for i := 1; i <= 3; i++ {
		onSamples[i].Method += ":window=1000" // keep every point, as the paper's models do
	}
	return []Figure{
		{
			Name: "gp-oo-3", Paper: gpooPaper, Title: "figure 3, simple and cumulative regret on samples of a GP",
			Seeds: 20, Quick: Size{Seeds: 4}, Minutes: 6,
			Departures: []string{
				gpooBaselines + " Their settings are not searched for.",
				"The samples are smooth functions, where the paper's are tables on a grid, on which fine refinement earns nothing.",
			},
			Panels: []Panel{
				{Title: simple, Problem: "gp-sample", Budget: 500, Measure: logRegret, Series: onSamples},
				{Title: cumulative, Problem: "gp-sample", Budget: 500, Measure: meanRegret, Series: onSamples},
			},
			Claims: []Claim{
				{Says: "By the number of measurements, GP-OO is no improvement on the state of the art.", Checks: compare(of(simple), of(labelUCB, labelEI, labelTuRBO), matches, labelGPOO)},
				{Says: "GP-OO makes better use of its measurements than DIRECT.", Checks: compare(of(simple), of(labelGPOO), beats, labelDIRECT)},
				{Says: "GP-OO's average cumulative regret falls (proposition 1), unlike that of random search.", Checks: append(
					compare(of(cumulative), of(labelGPOO), beats, labelRandom),
					Check{Term{Panel: cumulative, Series: labelGPOO}, beats, Term{Panel: cumulative, Series: labelGPOO, At: 100}})},
			},
		},
		{
			Name: "gp-oo-4", Paper: gpooPaper, Title: "figure 4, the time a step on samples of a GP",
			Seeds: 5, Quick: Size{Seeds: 3, Budget: 400}, Minutes: 3,
			Departures: []string{gpooBaselines, "The time is not split into its parts.", timeDeparture},
			Panels: []Panel{{
				Title: time, Problem: "gp-sample", Budget: 1000, Measure: stepTime, Series: onSamples[:3],
			}},
			Claims: []Claim{
				{Says: "GP-OO is orders of magnitude faster than classical BO.", Checks: compare(of(time), of(labelGPOO), aboutTenfold/10, labelUCB)},
				{Says: "It is faster than TuRBO too.", Checks: compare(of(time), of(labelGPOO), beats, labelTuRBO)},
			},
		},
		gpooQuadratic(), gpooBenchmarks(7, 1), gpooBenchmarks(8, 0.1), gpooBenchmarks(9, 0.01), gpooHeuristics(),
	}
}

// gpooQuadratic is figure 5.
func gpooQuadratic() Figure {
	const title, problem, canonical, euclidean = "Quadratic kernel", "gp-sample-quadratic", "GP-OO (canonical)", "GP-OO (Euclidean)"
	// The scale is the root of the kernel's mean variance over the box, 19/15.
	const method = "gp-oo:kernel=quadratic:beta=1:scale=1.1255:partition="
	// All methods come near the optimum in the end, so a lead is judged along the curves.
	leads := func(says, series string, others ...string) Claim {
		var checks []Check
		for _, check := range compare(of(title), of(series), beats, others...) {
			for _, at := range []float64{10, 25, 50} {
				check.Lower.At, check.Higher.At = at, at
				checks = append(checks, check)
			}
		}
		return Claim{Says: says, Checks: checks, Needed: majority(checks)}
	}
	return Figure{
		Name: "gp-oo-5", Paper: gpooPaper, Title: "figure 5, partitions for the quadratic kernel",
		Seeds: 100, Quick: Size{Seeds: 100}, Minutes: 0.1,
		Departures: []string{"GP-UCB chooses among 21 settings of each knob.", "The times are left out: in 50 steps, Vernier's loop costs more than either partition."},
		Panels: []Panel{{Title: title, Problem: problem, Budget: 50, Measure: regret, Series: []Series{
			{Label: canonical, Method: method + "greedy"},
			{Label: labelUCB, Compute: func(_ context.Context, seed uint64, xs []float64) ([]float64, error) {
				def, err := builtin.New(problem, seed)
				if err != nil {
					return nil, err
				}
				return quadraticUCB(def, len(xs)), nil
			}},
			{Label: euclidean, Method: method + "regular"},
		}}},
		Claims: []Claim{
			leads("It pays to cut by the canonical metric.", canonical, euclidean),
			leads("GP-UCB has a clear advantage, as it shares what it learns between corners.", labelUCB, canonical, euclidean),
		},
	}
}

// quadraticUCB returns the regret after each step of GP-UCB with β = 1 and k(x, y) = (xᵀy)², on a grid of three
// knobs. It is written out here since the engine's kernels are all functions of a distance.
func quadraticUCB(def *objectives.Definition, steps int) (regrets []float64) {
	const side, noiseVariance = 21, 0.0005 // the paper's λ
	kernel := func(x, y []float64) float64 { return floats.Dot(x, y) * floats.Dot(x, y) }
	axis := floats.Span(make([]float64, side), -1, 1)
	points := make([][]float64, side*side*side)
	means, variances, bounds := make([]float64, len(points)), make([]float64, len(points)), make([]float64, len(points))
	for j := range points {
		points[j] = []float64{axis[j%side], axis[j/side%side], axis[j/side/side]}
		variances[j] = kernel(points[j], points[j])
	}
	var rows [][]float64 // of L⁻¹K(X, grid)
	for best := math.Inf(1); len(regrets) < steps; regrets = append(regrets, best-def.Truth.Optimum) {
		for j := range bounds {
			bounds[j] = means[j] - math.Sqrt(max(variances[j], 0))
		}
		next, row := floats.MinIdx(bounds), make([]float64, len(points))
		y, deviation := def.Truth.Readings(points[next])[def.Problem.Objective.Name], math.Sqrt(variances[next]+noiseVariance)
		for j := range row {
			row[j] = kernel(points[next], points[j])
		}
		for _, earlier := range rows {
			floats.AddScaled(row, -earlier[next], earlier)
		}
		floats.Scale(1/deviation, row)
		floats.AddScaled(means, (y-means[next])/deviation, row)
		for j, v := range row {
			variances[j] -= v * v
		}
		rows, best = append(rows, row), min(best, y)
	}
	return regrets
}

// gpooTable1 is the paper's table 1, with lengthscales in the knobs' own units. The paper finds GP-OO competitive on some.
var gpooTable1 = []struct {
	title, problem                 string
	lengthscale, ucbBeta, gpooBeta float64
	competitive                    bool
}{
	{"Six-hump camel", "camelback", 0.5, 1, 10, false},
	{"Dixon-Price", "dixon-price", 2, 10, 0.1, true},
	{"Branin", "branin", 0.5, 1, 100, false},
	{"Beale", "beale", 1, 0.1, 100, false},
	{"Bohachevsky A", "bohachevsky1", 1.7, 0.1, 10, true},
	{"Bohachevsky B", "bohachevsky2", 1.7, 1, 10, true},
	{"Bohachevsky C", "bohachevsky3", 1.7, 0.1, 10, true},
	{"Rosenbrock", "rosenbrock", 0.7, 1, 100, false},
	{"Ackley", "ackley", 3.5, 1, 10, true},
	{"Hartmann3", "hartmann3", 0.3, 1, 0.1, true},
	{"Trid", "trid", 10.75, 1, 100, false},
	{"Shekel", "shekel", 1.75, 1, 10, true},
}

// byTime is the regret against the time spent, if each measurement takes so many seconds. It ends when a
// method that takes no time to think would have used its budget.
func byTime(cost float64) Measure {
	const points = 60
	return Measure{
		XLabel: "seconds", YLabel: "regret", Log: true, LogX: true, Timed: true,
		Xs: func(budget int) []float64 { return floats.LogSpan(make([]float64, points), cost, cost*float64(budget)) },
		Of: func(run *bench.Trace, seconds float64) float64 {
			done := 1
			for done < len(run.Seconds) && run.Seconds[done]+cost*float64(done+1) <= seconds {
				done++
			}
			return run.Regret[done-1]
		},
	}
}

// gpooBenchmarks is figure 7, 8 or 9, which differ in the cost of a measurement.
func gpooBenchmarks(number int, cost float64) Figure {
	var panels []Panel
	var competitive []string
	for _, row := range gpooTable1 {
		series := gpooSeries(":kernel=matern32", fmt.Sprint(":beta=", row.gpooBeta), fmt.Sprint(":beta=", math.Sqrt(row.ucbBeta)))
		for i := range series[:4] {
			series[i].Prepare = func(def *objectives.Definition, s engine.Settings, _ uint64) {
				knob := def.Problem.Space[0]
				s["lengthscale"] = engine.Text(row.lengthscale / (knob.High - knob.Low))
			}
		}
		panels = append(panels, Panel{Title: row.title, Problem: row.problem + "-shifted", Budget: 300, Measure: byTime(cost), Series: series})
		if row.competitive {
			competitive = append(competitive, row.title)
		}
	}
	all := titles(panels)
	claims := []Claim{
		{Says: "GP-OO is competitive with BO on seven of the twelve functions.", Checks: compare(competitive, of(labelGPOO), matches, labelUCB, labelEI)},
		{Says: "It has no consistent advantage over DIRECT, which sometimes outperforms it.", Checks: compare(all, of(labelDIRECT), beats, labelGPOO), Needed: 1},
	}
	if cost < 1 {
		faster := compare(all, of(labelGPOO), beats, labelUCB, labelEI)
		claims = []Claim{{Says: "Where measurements are cheap, GP-OO outperforms GP-UCB and EI.", Checks: faster, Needed: majority(faster)}}
	}
	return Figure{
		Name: fmt.Sprint("gp-oo-", number), Paper: gpooPaper, Title: fmt.Sprintf("figure %d, regret against wall-clock time, at %g s a measurement", number, cost),
		Seeds: 10, Quick: Size{Seeds: 4, Budget: 40}, Minutes: 15, Panels: panels, Claims: claims,
		Departures: []string{
			gpooBaselines + " EI has no jitter.",
			"A seed shifts the optimum within the function's usual ranges, where the paper crops its own ranges. Table 1's lengthscales are taken as shares of the first knob's.",
			"The charts end at the time of 300 measurements.", timeDeparture,
		},
	}
}

// gpooHeuristics is figure 11.
func gpooHeuristics() Figure {
	heuristics := of("heuristic 1", "heuristic 2", "heuristic 3")
	panel := func(title, problem, kernel string) Panel {
		p, method := Panel{Title: title, Problem: problem, Budget: 1000, Measure: logRegret}, trueGPOO+":lengthscale=0.2:kernel="+kernel
		for i, label := range heuristics {
			p.Series = append(p.Series, Series{Label: label, Method: fmt.Sprint(method, ":heuristic=", i+1)})
		}
		for _, beta := range of("0.1", "1", "10", "100") {
			p.Series = append(p.Series, Series{Label: "β = " + beta, Method: method + ":beta=" + beta})
		}
		p.Series = append(p.Series, Series{Label: labelDIRECT, Method: "direct"})
		return p
	}
	panels := []Panel{panel("RBF", "gp-sample", "rbf"), panel("Matérn 3/2", "gp-sample-matern32", "matern32")}
	return Figure{
		Name: "gp-oo-11", Paper: gpooPaper, Title: "figure 11, choices of β on samples of a GP",
		Seeds: 20, Quick: Size{Seeds: 20}, Minutes: 1, Panels: panels,
		Departures: []string{"The samples are smooth functions, not tables on a grid. DIRECT is added."},
		Claims: []Claim{{
			Says:   "Heuristic 1, the greediest, searches no worse than the others.",
			Checks: compare(titles(panels), heuristics[:1], matches, heuristics[1:]...),
		}},
	}
}
