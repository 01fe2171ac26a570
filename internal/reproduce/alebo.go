package reproduce

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/embed"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions/report"
)

const (
	aleboPaper = "ALEBO (Letham et al., 2020)"

	labelALEBO  = "ALEBO"
	byEmbedding = "dimensions of the embedding"

	// samplesPerSeed times 20 seeds are the 1000 samples of figure 2.
	samplesPerSeed = 50
	// nearlyNone and nearlyAll are the probabilities that stand for those words.
	nearlyNone, nearlyAll = 0.05, 0.9
)

func aleboFigures() []Figure {
	return []Figure{
		aleboClipping(), aleboPredictions(), aleboChance(), aleboBenchmarks(), aleboAblation(),
		{Name: "alebo-6", Paper: aleboPaper, Title: "figure 6, a search for a network's architecture", Needs: "the table of NASBench-101"},
		{Name: "alebo-7", Paper: aleboPaper, Title: "figure 7, a robot's gait", Needs: "the simulation of the hexapod"},
	}
}

// pointwise is a series that has a value of its own at each whole x.
func pointwise(label string, value func(ctx context.Context, x int, seed uint64) (float64, error)) Series {
	return Series{Label: label, Compute: func(ctx context.Context, seed uint64, xs []float64) ([]float64, error) {
		values := make([]float64, len(xs))
		for i, x := range xs {
			var err error
			if values[i], err = value(ctx, int(x), seed); err != nil {
				return nil, err
			}
		}
		return values, ctx.Err()
	}}
}

// bySize measures a probability at the sizes of an embedding from one to another.
func bySize(label string, from, to, step int) Measure {
	return Measure{XLabel: byEmbedding, YLabel: label, Xs: func(int) (sizes []float64) {
		for size := from; size <= to; size += step {
			sizes = append(sizes, float64(size))
		}
		return sizes
	}}
}

// aleboClipping is figure 2.
func aleboClipping() Figure {
	panel := Panel{Title: "A random point of REMBO's embedding", Measure: bySize("chance that it is not clipped", 1, 5, 1)}
	claim := Claim{Says: "With more than 2 dimensions, nearly all of REMBO's embedding projects outside the ranges, even with few knobs."}
	for _, knobs := range []int{20, 100, 1000} {
		s := pointwise(fmt.Sprint(knobs, " knobs"), func(_ context.Context, size int, seed uint64) (float64, error) {
			return embed.Unclipped(knobs, size, samplesPerSeed, seed), nil
		})
		panel.Series = append(panel.Series, s)
		for _, size := range []float64{3, 4, 5} {
			claim.Checks = append(claim.Checks, Check{Term{Panel: panel.Title, Series: s.Label, At: size}, beats, Term{Constant: nearlyNone}})
		}
	}
	return Figure{
		Name: "alebo-2", Paper: aleboPaper, Title: "figure 2, how much of REMBO's embedding is clipped",
		Seeds: 20, Quick: Size{Seeds: 20}, Minutes: 0.1, Panels: []Panel{panel}, Claims: []Claim{claim},
		Departures: []string{"The paper's text does not give its numbers of knobs."},
	}
}

// aleboPredictions is figure 3, with the point estimate of figure S2.
func aleboPredictions() Figure {
	const train, test = 100, 50
	ard := Series{Label: "ARD RBF", Method: "alebo:embedding=6:metric=ard"}
	sampled := Series{Label: "Mahalanobis", Method: "alebo:embedding=6"}
	point := Series{Label: "point estimate", Method: "alebo:embedding=6:samples=1"}
	holdout := func(ctx context.Context, s Series, train int, seed uint64) ([]float64, []engine.Belief, error) {
		def, err := builtin.New("hartmann6-100d", seed)
		if err != nil {
			return nil, nil, err
		}
		config, err := s.config(*def, train, seed)
		if err != nil {
			return nil, nil, err
		}
		task, truth := def.Problem.Task(train, seed), def.Truth.At(0)
		return embed.Holdout(ctx, task, config.Settings, func(x []float64) engine.Observation { return truth.Observe(&task, task.Space.Decode(x)) }, train, test)
	}
	picture := func(s Series) Panel {
		return Panel{Title: s.Label + " kernel, ± 2 deviations", Picture: func(ctx context.Context) (report.Chart, error) {
			values, predicted, err := holdout(ctx, s, train, 1)
			if err != nil {
				return report.Chart{}, err
			}
			return predictionChart(s.Label, values, predicted), nil
		}}
	}
	scored := func(title, label string, score func([]float64, []engine.Belief) float64, models ...Series) Panel {
		p := Panel{Title: title, Budget: train, Measure: Measure{XLabel: "training points", YLabel: label, Xs: func(most int) []float64 {
			return []float64{float64(most / 2), float64(3 * most / 4), float64(most)}
		}}}
		for _, s := range models {
			p.Series = append(p.Series, pointwise(s.Label, func(ctx context.Context, train int, seed uint64) (float64, error) {
				values, predicted, err := holdout(ctx, s, train, seed)
				return score(values, predicted), err
			}))
		}
		return p
	}
	errs := scored("Error", "RMS error, over that of the mean", relativeError, ard, sampled)
	misses := scored("Misses", "share beyond 2 deviations", missed, sampled, point)
	// These errors explain about a third of the variance, and three quarters of it.
	const littleBetter, accurate = 0.8, 0.5
	return Figure{
		Name: "alebo-3", Paper: aleboPaper, Title: "figure 3, predictions in an embedding of Hartmann6",
		Seeds: 20, Quick: Size{Seeds: 20}, Minutes: 0.3, Panels: []Panel{picture(ard), picture(sampled), errs, misses},
		Departures: []string{
			"The paper shows one embedding. The upper charts are those of seed 1, and the claims are judged over the embeddings of all seeds.",
			"Both models are those of a run: they warp the values, and their lengthscales have priors.",
		},
		Claims: []Claim{
			{Says: "The ARD RBF kernel is unable to learn in the embedding, and predicts the mean.", Checks: []Check{{Term{Constant: littleBetter}, beats, Term{Panel: errs.Title, Series: ard.Label}}}},
			{Says: "The Mahalanobis kernel predicts accurately.", Checks: []Check{{Term{Panel: errs.Title, Series: sampled.Label}, beats, Term{Constant: accurate}}}},
			{Says: "It predicts better than the ARD RBF kernel.", Checks: compare(of(errs.Title), of(sampled.Label), beats, ard.Label)},
			{Says: "A point estimate of the metric understates the variance, which sampling mends (figure S2).", Checks: compare(of(misses.Title), of(sampled.Label), beats, point.Label)},
		},
	}
}

// relativeError is 1 for a model that predicts the values' own mean.
func relativeError(values []float64, predicted []engine.Belief) float64 {
	squares := 0.0
	for i, b := range predicted {
		squares += (b.Mean - values[i]) * (b.Mean - values[i])
	}
	return math.Sqrt(squares / float64(len(values)) / stat.PopVariance(values, nil))
}

func missed(values []float64, predicted []engine.Belief) (share float64) {
	for i, b := range predicted {
		if math.Abs(b.Mean-values[i]) > 2*b.SD {
			share += 1 / float64(len(values))
		}
	}
	return share
}

func predictionChart(label string, values []float64, predicted []engine.Belief) report.Chart {
	ends, dots := []float64{slices.Min(values), slices.Max(values)}, report.Series{Label: label, Mark: report.Dots, X: values}
	for _, b := range predicted {
		dots.Y, dots.Low, dots.High = append(dots.Y, b.Mean), append(dots.Low, b.Mean-2*b.SD), append(dots.High, b.Mean+2*b.SD)
	}
	return report.Chart{XLabel: "true value", YLabel: "prediction", Series: []report.Series{{Mark: report.Curve, X: ends, Y: ends}, dots}}
}

// aleboChance is figure 4.
func aleboChance() Figure {
	const knobs, hypersphere, gaussian, hashed = 100, "Hypersphere", "Gaussian", "HeSBO"
	var panels []Panel
	best := Claim{Says: "At every size, hypersphere sampling has the best chance of containing an optimum."}
	for _, active := range []int{2, 6} {
		p := Panel{Title: fmt.Sprintf("%d of %d knobs matter", active, knobs), Measure: bySize("chance of containing an optimum", active, 20, 2)}
		for _, kind := range [][2]string{{hypersphere, embed.ALEBO.Name}, {gaussian, embed.REMBO.Name}, {hashed, embed.HeSBO.Name}} {
			p.Series = append(p.Series, pointwise(kind[0], func(_ context.Context, size int, seed uint64) (float64, error) {
				return embed.Chance(kind[1], knobs, active, size, samplesPerSeed, seed)
			}))
		}
		// At larger sizes the chances tie near 1.
		for _, size := range []float64{float64(active), 2 * float64(active), 3 * float64(active)} {
			for _, other := range of(gaussian, hashed) {
				best.Checks = append(best.Checks, Check{Term{Panel: p.Title, Series: other, At: size}, beats, Term{Panel: p.Title, Series: hypersphere, At: size}})
			}
		}
		panels = append(panels, p)
	}
	at := func(size float64) Term { return Term{Panel: panels[1].Title, Series: hypersphere, At: size} }
	return Figure{
		Name: "alebo-4", Paper: aleboPaper, Title: "figure 4, the chance that an embedding contains an optimum",
		Seeds: 100, Quick: Size{Seeds: 40}, Minutes: 0.5, Panels: panels,
		Departures: []string{fmt.Sprintf("The paper's text does not give its number of samples. A seed has %d.", samplesPerSeed)},
		Claims: []Claim{
			{Says: "If 6 knobs matter, the chance is nearly 0 with 6 dimensions, 0.5 with 12, and nearly 1 with 20.", Checks: []Check{
				{at(6), beats, Term{Constant: nearlyNone}},
				{Term{Constant: 0.4}, beats, at(12)}, {at(12), beats, Term{Constant: 0.6}},
				{Term{Constant: nearlyAll}, beats, at(20)},
			}},
			best,
		},
	}
}

const aleboDeparture = "Regret is that of the point recommended, not of the best one measured. docs/methods/embeddings.md lists how the methods differ from the authors' code."

// lateRegret leaves out the first fifth of a run, whose regret would flatten the rest of the chart.
var lateRegret = Measure{XLabel: byMeasurement, YLabel: "regret", Of: regret.Of, Xs: func(budget int) []float64 {
	return slices.DeleteFunc(regret.xs(budget), func(n float64) bool { return n <= float64(budget)/5 })
}}

// withLogarithms adds to some panels their like on a log scale, as figure S7 does. They share their runs.
func withLogarithms(panels ...Panel) []Panel {
	for _, p := range panels {
		p.Title, p.Measure = p.Title+", by logarithms", logRegret
		panels = append(panels, p)
	}
	return panels
}

// aleboBenchmarks is figure 5.
func aleboBenchmarks() Figure {
	const labelSobol = "Sobol"
	panel := func(title, problem string, active, budget int, others ...Series) Panel {
		embedded := func(label, method string, size int) Series {
			return Series{Label: label, Method: fmt.Sprintf("%s:embedding=%d", method, size)}
		}
		return Panel{Title: title, Problem: problem, Budget: budget, Measure: lateRegret, Series: append([]Series{
			embedded(labelALEBO, "alebo", 2*active), embedded(labelREMBO, "rembo", active),
			embedded("HeSBO, d", "hesbo", active), embedded("HeSBO, 2d", "hesbo", 2*active), {Label: labelSobol, Method: "sobol"},
		}, others...)}
	}
	unconstrained := []Series{{Label: labelCMAES, Method: "cma-es"}, {Label: "TuRBO", Method: "turbo"}}
	panels := []Panel{
		panel("Branin, 100 knobs", "branin-100d", 2, 50, unconstrained...),
		panel("Hartmann6, 1000 knobs", "hartmann6-1000d", 6, 200, unconstrained...),
		panel("Gramacy, 100 knobs", "gramacy-100d", 2, 50),
	}
	var claims []Claim
	for _, p := range panels {
		claim := Claim{Says: "ALEBO does best on average: " + p.Title + "."}
		for _, other := range p.Series[1:] {
			claim.Checks = append(claim.Checks, compare(of(p.Title), of(labelALEBO), beats, other.Label)...)
		}
		claims = append(claims, claim)
	}
	claims = append(claims, Claim{Says: "With 1000 knobs, REMBO does worse than random search.", Checks: compare(of(panels[1].Title), of(labelSobol), beats, labelREMBO)})
	return Figure{
		Name: "alebo-5", Paper: aleboPaper, Title: "figure 5, three benchmarks of which d knobs matter",
		Seeds: 50, Quick: Size{Seeds: 3, Budget: 50}, Minutes: 120, Panels: withLogarithms(panels...), Claims: claims,
		Departures: []string{
			aleboDeparture, "Vernier has no SMAC, EBO, Add-GP-UCB or REMBO with a warped kernel.",
			"The lower row is figure S7's log regret, in place of the spread of the final values.",
		},
	}
}

// aleboAblation is figure S10.
func aleboAblation() Figure {
	const title, noKernel, noSphere = "Branin, 100 knobs", "ARD Matérn kernel", "Gaussian projection"
	panel := Panel{Title: title, Problem: "branin-100d", Budget: 50, Measure: lateRegret, Series: []Series{
		{Label: labelALEBO, Method: "alebo:embedding=4"},
		{Label: noKernel, Method: "alebo:embedding=4:metric=ard:kernel=matern52"},
		{Label: noSphere, Method: "alebo:embedding=4:projection=gaussian"},
	}}
	return Figure{
		Name: "alebo-s10", Paper: aleboPaper, Title: "figure S10, ALEBO without each of its parts",
		Seeds: 50, Quick: Size{Seeds: 25}, Minutes: 1.5, Departures: []string{aleboDeparture}, Panels: withLogarithms(panel),
		Claims: []Claim{
			{Says: "ALEBO does worse without its Mahalanobis kernel.", Checks: compare(of(title), of(labelALEBO), beats, noKernel)},
			{Says: "It does worse without hypersphere sampling.", Checks: compare(of(title), of(labelALEBO), beats, noSphere)},
			{Says: "The kernel matters more.", Checks: compare(of(title), of(noSphere), beats, noKernel)},
		},
	}
}
