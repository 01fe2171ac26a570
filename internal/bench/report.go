package bench

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Report is what a plan found. It is the object that --json prints.
type Report struct {
	Seeds       int    `json:"seeds"`
	FirstSeed   uint64 `json:"first_seed"`
	Interrupted bool   `json:"interrupted"`
	// Results holds each problem's methods in turn.
	Results []Result  `json:"results"`
	Methods []Overall `json:"methods"`
}

// Result is one method on one problem.
type Result struct {
	Problem string `json:"problem"`
	Method  string `json:"method"`
	Budget  int    `json:"budget"`
	// Refused says why the method does not take the problem, if so.
	Refused string `json:"refused,omitempty"`
	// Figures is nil if no run finished.
	*Figures
	Runs []*Run `json:"runs"`
}

// Figures sums up runs.
type Figures struct {
	Median float64 `json:"median_regret"`
	Mean   float64 `json:"mean_regret"`
	// StandardError is that of the mean; nil for a single run.
	StandardError *float64 `json:"standard_error"`
	// GapClosed and Seconds are means, and the counts are totals.
	GapClosed      *float64 `json:"gap_closed"`
	Seconds        float64  `json:"seconds"`
	Evaluations    int      `json:"evaluations"`
	TrueViolations int      `json:"true_violations"`
	InfeasibleRuns int      `json:"infeasible_runs"`
	FailedRuns     int      `json:"failed_runs"`
	AlarmedRuns    int      `json:"alarmed_runs"`
	// GapLeft is the median of 1 − GapClosed. Value and Delivered are means.
	GapLeft   *float64 `json:"median_gap_left"`
	Value     *float64 `json:"value"`
	Delivered *float64 `json:"delivered"`
	// CoveredRuns is nil if no run reported a deviation.
	CoveredRuns *int  `json:"covered_runs"`
	Curve       Curve `json:"curve"`
}

// Curve is the median regret after so many measurements.
type Curve struct {
	Steps  []int     `json:"steps"`
	Regret []float64 `json:"median_regret"`
}

// Overall is one method on all the problems that it ran.
type Overall struct {
	Method   string `json:"method"`
	Problems int    `json:"problems"`
	// GeometricMean is that of the median regrets; nil if there is none.
	GeometricMean *float64 `json:"geometric_mean_regret"`
}

// leastRegret keeps one exact hit from deciding a geometric mean, or a log axis.
const leastRegret = 1e-12

func (p *Plan) report(attempts []attempt) *Report {
	report := &Report{Seeds: p.Seeds, FirstSeed: p.FirstSeed}
	for _, problem := range p.Problems {
		for _, c := range p.Methods {
			report.Results = append(report.Results, Result{Problem: problem, Method: c.String(), Runs: []*Run{}})
		}
	}
	for i, a := range attempts {
		result := &report.Results[i%len(report.Results)]
		result.Budget = max(result.Budget, a.budget)
		switch {
		case a.refusal != nil:
			result.Refused = a.refusal.Error()
		case a.run != nil:
			result.Runs = append(result.Runs, a.run)
		default:
			report.Interrupted = true
		}
	}
	for i := range report.Results {
		if result := &report.Results[i]; len(result.Runs) > 0 {
			result.Figures = figures(result.Runs, result.Budget)
		}
	}
	for _, c := range p.Methods {
		report.Methods = append(report.Methods, overall(c.String(), report.Results))
	}
	return report
}

func figures(runs []*Run, budget int) *Figures {
	column := func(of func(*Run) float64) (values []float64) {
		for _, run := range runs {
			values = append(values, of(run))
		}
		return values
	}
	regrets := column(func(r *Run) float64 { return r.Regret })
	f := &Figures{
		Median: median(regrets), Mean: stat.Mean(regrets, nil), Curve: Curve{Steps: CurveSteps(budget)},
		Seconds: stat.Mean(column(func(r *Run) float64 { return r.Seconds }), nil),
	}
	if len(runs) > 1 {
		f.StandardError = new(stat.StdErr(stat.StdDev(regrets, nil), float64(len(runs))))
	}
	gapClosed := func(r *Run) *float64 { return r.GapClosed }
	f.GapClosed = summarise(runs, mean, gapClosed)
	f.GapLeft = summarise(runs, func(closed []float64) float64 { return 1 - median(closed) }, gapClosed)
	f.Value = summarise(runs, mean, func(r *Run) *float64 { return r.Value })
	f.Delivered = summarise(runs, mean, func(r *Run) *float64 { return r.Delivered })
	f.CoveredRuns = coveredRuns(runs)
	for _, run := range runs {
		f.Evaluations += run.Evaluations
		f.TrueViolations += run.TrueViolations
		if !run.Feasible {
			f.InfeasibleRuns++
		}
		if run.Alarmed {
			f.AlarmedRuns++
		}
		if run.Error != "" {
			f.FailedRuns++
		}
	}
	for k := range f.Curve.Steps {
		f.Curve.Regret = append(f.Curve.Regret, median(column(func(r *Run) float64 { return r.curve[k] })))
	}
	return f
}

// summarise applies a statistic to a figure that runs may lack. It is nil if any does.
func summarise(runs []*Run, statistic func([]float64) float64, of func(*Run) *float64) *float64 {
	var values []float64
	for _, run := range runs {
		value := of(run)
		if value == nil {
			return nil
		}
		values = append(values, *value)
	}
	return new(statistic(values))
}

func coveredRuns(runs []*Run) *int {
	if !slices.ContainsFunc(runs, func(r *Run) bool { return r.Covered != nil }) {
		return nil
	}
	covered := 0
	for _, run := range runs {
		if run.Covered != nil && *run.Covered {
			covered++
		}
	}
	return &covered
}

func mean(values []float64) float64 { return stat.Mean(values, nil) }

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func overall(method string, results []Result) Overall {
	var logs []float64
	for _, result := range results {
		if result.Method == method && result.Figures != nil {
			logs = append(logs, math.Log(max(result.Median, leastRegret)))
		}
	}
	o := Overall{Method: method, Problems: len(logs)}
	if len(logs) > 0 {
		o.GeometricMean = new(math.Exp(stat.Mean(logs, nil)))
	}
	return o
}

// FailedRuns counts the runs that ended with an error.
func (r *Report) FailedRuns() (n int) {
	for _, result := range r.Results {
		if result.Figures != nil {
			n += result.FailedRuns
		}
	}
	return n
}
