package reproduce

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

const (
	lipschitzPaper = "Lipschitz BO (Ahmed, Vaswani and Schmidt)"

	labelBO, labelLBO, labelTrueLBO, labelLIPO = "BO", "LBO", "LBO, true L", "LIPO"

	// plainBO is bo with the random step that the paper gives every method.
	plainBO = "lbo:bounds=off"

	lipschitzBudget = 100
)

var (
	lipoSeries = Series{Label: labelLIPO, Method: "lipo:kappa=10:explore=0"}

	lipschitzDepartures = []string{
		"The paper's text gives no budgets: a run has 100 measurements. Errors are averaged on a log scale, with no quantiles.",
		"The model and the search of the acquisition are Vernier's, not pybo's and DIRECT. Thompson sampling draws joint samples, and UCB's band is 2 deviations wide.",
		"Where the bounds reject every point, which the paper leaves open, truncated EI chooses.",
	}
)

// trueLipschitz gives a method the steepest slope at many random points, as the paper finds its "true L".
func trueLipschitz(def *objectives.Definition, settings engine.Settings, _ uint64) {
	const points, step = 5000, 1e-6
	task, random, steepest := def.Problem.Task(1, 0), engine.Stream(0, 0), 0.0
	value := func(u []float64) float64 { return def.Truth.Readings(task.Space.Decode(u))[task.Objective.Name] }
	for range points {
		u := task.Draw(random)
		here, gradient := value(u), make([]float64, len(u))
		for i := range u {
			beside := slices.Clone(u)
			beside[i] += math.Copysign(step, 0.5-u[i])
			gradient[i] = (value(beside) - here) / step
		}
		steepest = max(steepest, floats.Norm(gradient, 2))
	}
	settings["lipschitz"] = engine.Text(steepest)
}

// lipschitzPanel compares one acquisition function with and without the bounds.
func lipschitzPanel(title, problem, acquisition string) Panel {
	acquisition = ":acquisition=" + acquisition
	return Panel{Title: title, Problem: problem, Budget: lipschitzBudget, Measure: logRegret.withSpread(), Series: []Series{
		{Label: labelBO, Method: plainBO + acquisition}, {Label: labelLBO, Method: "lbo" + acquisition},
		{Label: labelTrueLBO, Method: "lbo" + acquisition, Prepare: trueLipschitz}, lipoSeries, randomSeries,
	}}
}

func lipschitzFigures() []Figure {
	huge := []Panel{
		lipschitzPanel("Michalewicz 5-D, TS", "michalewicz-5d", "ts"), lipschitzPanel("Rosenbrock 3-D, TS", "rosenbrock-3d", "ts"),
		lipschitzPanel("Goldstein-Price, EI", "goldstein-price", "ei"), lipschitzPanel("Hartmann3, EI", "hartmann3", "ei"),
		lipschitzPanel("Rosenbrock 5-D, UCB", "rosenbrock-5d", "ucb"),
	}
	slight := []Panel{lipschitzPanel("Rosenbrock 2-D, UCB", "rosenbrock-2d", "ucb"), lipschitzPanel("Rosenbrock 4-D, PI", "rosenbrock-4d", "pi")}
	sampled, helped, hurt := titles(huge[:2]), titles(slight[:1]), titles(slight[1:])
	return []Figure{
		{
			Name: "lbo-2", Paper: lipschitzPaper, Title: "figure 2, where the bounds gain most",
			Seeds: 10, Quick: Size{Seeds: 6}, Minutes: 2, Panels: huge, Departures: lipschitzDepartures,
			Claims: []Claim{
				{Says: "LBO is a huge improvement on BO with Thompson sampling.", Checks: compare(sampled, of(labelLBO), farBeats, labelBO)},
				{Says: "So it is with EI and UCB on these functions.", Checks: compare(titles(huge[2:]), of(labelLBO), farBeats, labelBO)},
				{Says: "Plain Thompson sampling is near random search.", Checks: compare(sampled, of(labelRandom), matches, labelBO)},
			},
		},
		{
			Name: "lbo-3", Paper: lipschitzPaper, Title: "figure 3, where they gain or lose a little",
			Seeds: 10, Quick: Size{Seeds: 10}, Minutes: 0.5, Panels: slight, Departures: lipschitzDepartures,
			Claims: []Claim{
				{Says: "LBO gives some improvement on Rosenbrock in 2-D.", Checks: compare(helped, of(labelLBO), beats, labelBO)},
				{Says: "BO is slightly better on Rosenbrock in 4-D.", Checks: append(compare(hurt, of(labelBO), beats, labelLBO), compare(hurt, of(labelLBO), matches, labelBO)...)},
				{Says: "There the true constant does about as well as BO.", Checks: compare(hurt, of(labelTrueLBO), matches, labelBO)},
			},
		},
		lipschitzAcquisitions(),
		{Name: "lbo-2c", Paper: lipschitzPaper, Title: "figures 2c and 3b, pushing with a robot", Needs: "the robot's simulator"},
		{Name: "lbo-mnist", Paper: lipschitzPaper, Title: "appendix C, logistic regression", Needs: "the MNIST data"},
	}
}

// lipschitzAcquisitions is figure 4.
func lipschitzAcquisitions() Figure {
	const ts, boundedTS, boundedUCB, wideBand = "TS", "AR-TS", "AR-UCB", ":acquisition=ucb:beta=1e8"
	var series []Series
	for _, a := range [][3]string{{"ts", ts, boundedTS}, {"ucb", "UCB", boundedUCB}, {"ei", "EI", "TEI"}, {"pi", "PI", "TPI"}} {
		series = append(series, Series{Label: a[1], Method: plainBO + ":acquisition=" + a[0]}, Series{Label: a[2], Method: "lbo:acquisition=" + a[0]})
	}
	series = append(series, lipoSeries, randomSeries)
	panel := func(title, problem string, series ...Series) Panel {
		return Panel{Title: title, Problem: problem, Budget: lipschitzBudget, Measure: logRegret, Series: series}
	}
	panels := []Panel{
		panel("Michalewicz 5-D", "michalewicz-5d", series...), panel("Rosenbrock 2-D", "rosenbrock-2d", series...),
		panel("Camelback, β = 1e16", "camelback",
			Series{Label: "UCB", Method: plainBO + wideBand}, Series{Label: boundedUCB, Method: "lbo" + wideBand}, lipoSeries, randomSeries),
	}
	michalewicz, rosenbrock, camelback := titles(panels[:1]), titles(panels[1:2]), titles(panels[2:])
	return Figure{
		Name: "lbo-4", Paper: lipschitzPaper, Title: "figure 4, across acquisition functions, and with too large a β",
		Seeds: 10, Quick: Size{Seeds: 6}, Minutes: 2, Panels: panels,
		Departures: lipschitzDepartures,
		Claims: []Claim{
			{Says: "On Michalewicz the bounds gain nothing for EI, PI or UCB.", Checks: slices.Concat(
				compare(michalewicz, of("EI"), matches, "TEI"), compare(michalewicz, of("PI"), matches, "TPI"), compare(michalewicz, of("UCB"), matches, boundedUCB))},
			{Says: "They turn Thompson sampling from the worst method there into the best.", Checks: append(
				compare(michalewicz, of(boundedTS), farBeats, ts), compare(michalewicz, of(boundedTS), beats, "EI", "PI", "UCB")...)},
			{Says: "On Rosenbrock they take it from near random search to competitive.", Checks: slices.Concat(
				compare(rosenbrock, of(labelRandom), matches, ts), compare(rosenbrock, of(boundedTS), matches, "EI", "PI", "UCB"))},
			{Says: "With too large a β, UCB is near random search.", Checks: compare(camelback, of(labelRandom), matches, "UCB")},
			{Says: "The bounds then make it better than random search.", Checks: compare(camelback, of(boundedUCB), beats, "UCB", labelRandom)},
		},
	}
}
