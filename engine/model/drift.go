package model

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// Earlier runs, context and time are covariates, in that order: inputs that are read and not chosen. Time
// joins the others once the results show drift, so that a steady machine loses nothing by it.

// The priors of time, in measurements. The optimum may move by about a third of each range in a thousand.
var timeLengthscale = gp.LogNormal{Median: 2000, Width: 2, Min: 20, Max: 1e6}

const (
	timeShiftWidth = 3e-4
	// The priors of a context, in units of the range that it has covered.
	contextLengthscale, contextWidth, contextShiftWidth = 4, 1.5, 0.1

	// Drift is believed once time makes some process's results likelier by driftEvidence nats, and more
	// for each knob. A search moves on as time passes, so time also explains what the kernel misses of
	// coupled knobs. Limits get less of that allowance: to miss their drift is the worse error.
	driftEvidence, objectiveEvidencePerKnob, limitEvidencePerKnob = 4, 0.5, 0.125
	// fewestForDrift results are needed before time can be told from the knobs.
	fewestForDrift = 20
	// A drifting model keeps the newest driftWindow results, or driftWindowPerKnob for each knob.
	driftWindow, driftWindowPerKnob = 240, 20
	// Its fits have more to find, and take so many more evaluations.
	covariateEvaluations = 10
)

// trialSpans are the lengthscales of time that are tried, as multiples of the time that the results cover.
var trialSpans = []float64{3, 16}

// covariates is what a model knows of time and context.
type covariates struct {
	drifting bool
	// present holds the context's values and then the time, as the next measurement will find them.
	present []float64
}

// Drifting reports whether the model takes time as an input.
func (m *Model) Drifting() bool { return m.drifting }

// Now is the latest Time of a result.
func (m *Model) Now() int { return m.nowAfter(len(m.history)) }

// nowAfter is that among the first count. One that was held back may have come out of turn.
func (m *Model) nowAfter(count int) (time int) {
	for _, o := range m.history[max(count-m.window, 0):count] {
		time = max(time, o.Time)
	}
	return time
}

func (m *Model) startDrifting() {
	m.drifting, m.window = true, min(m.window, max(driftWindow, driftWindowPerKnob*len(m.task.Box.Free())))
}

// TrackingLoss is what the objective loses, in the model's units, because a moving optimum cannot be
// placed exactly. Steps that cost L place that of d knobs, in N readings with the noise σ, to a loss of
// (σd)²/4NL. The sum of both is least where each is σd/2√N.
func (m *Model) TrackingLoss() float64 {
	// N is the readings that count at a time. Beyond mostNoises the parabola behind this does not hold.
	const readings, mostNoises = 60, 1.5
	return m.Noise() * min(float64(len(m.task.Box.Free()))/2/math.Sqrt(readings), mostNoises)
}

// input is a result's point, with its covariates. A context that is missing counts as the Origin.
func (p *Process) input(o *engine.Observation, covariates []gp.Covariate) []float64 {
	if len(covariates) == 0 {
		return o.X
	}
	runs := make([]float64, p.runs)
	for k := range min(o.Age, p.runs) {
		runs[p.runs-1-k] = 1
	}
	x := slices.Concat(o.X, runs, o.Context, []float64{float64(o.Time)})
	for k, c := range covariates {
		if math.IsNaN(x[len(o.X)+k]) {
			x[len(o.X)+k] = c.Origin
		}
	}
	return x
}

// updatePresent has every process answer for the measurement after the first count.
func (m *Model) updatePresent(count int) {
	if !m.Ready() || !m.drifting && m.task.Context == nil {
		return
	}
	m.present = make([]float64, len(m.task.Context)+1)
	for k := range m.task.Context {
		m.present[k] = m.latestContext(k, count)
		if m.task.NextContext != nil && !math.IsNaN(m.task.NextContext[k]) {
			m.present[k] = m.task.NextContext[k]
		}
	}
	m.present[len(m.task.Context)] = float64(m.nowAfter(count) + 1)
	for _, p := range m.processes {
		p.SetPresent(append(make([]float64, p.runs), m.present...))
	}
}

// readingsNow returns the objective's readings, each moved by what the model believes has changed at its
// point since.
func (m *Model) readingsNow() []float64 {
	p := m.Objective()
	readings := Objective.Values(p.Results)
	if len(p.Covariates) == 0 {
		return readings
	}
	then := p.Fitted(0, p.first)
	for i, now := range p.Values(true) {
		is, _ := p.Warps[0].Invert(now)
		was, _ := p.Warps[0].Invert(then[i])
		readings[i] += is - was
	}
	return readings
}

// latestContext is the last value of context k among the first count results, or 0 if they have none.
func (m *Model) latestContext(k, count int) float64 {
	for _, o := range slices.Backward(m.history[max(count-m.window, 0):count]) {
		if !math.IsNaN(o.Context[k]) {
			return o.Context[k]
		}
	}
	return 0
}

// addCovariates extends the plan of a fit to context and time.
func (m *Model) addCovariates(p *Process, plan *fitPlan, last *Process, next fitting) {
	var fresh []gp.Covariate
	add := func(origin float64, lengthscale gp.LogNormal, shiftWidth float64) {
		c := gp.Covariate{Lengthscale: lengthscale.Median, Shift: make([]float64, m.task.Dim()), ShiftWidth: shiftWidth, Origin: origin, Present: origin}
		fresh, plan.prior.Covariates = append(fresh, c), append(plan.prior.Covariates, lengthscale)
	}
	for k := range p.runs {
		add(0, runLengthscale, runShiftWidth)
		fresh[k].LevelWidth, fresh[k].GainWidth = runLevelWidth, runHeightWidth
	}
	adapts := m.adapts && p.Readings[0] != Failure
	for k := 0; adapts && k < len(m.task.Context); k++ {
		latest := m.latestContext(k, next.count)
		span := contextSpan(next.results, k, latest)
		add(latest, gp.LogNormal{Median: contextLengthscale * span, Width: contextWidth, Min: span / 20, Max: 1e4 * span}, contextShiftWidth/span)
	}
	if adapts && next.drifting {
		add(float64(m.history[next.count-1].Time), timeLengthscale, timeShiftWidth)
	}
	if fresh == nil {
		return
	}
	fitted := 0
	if last != nil {
		fitted = len(last.Covariates)
		if last.runs < p.runs { // it is the last run's
			fitted = last.runs
		}
	}
	for k := range fitted {
		// What was fitted to a far narrower range of a context says little about this one.
		if was := last.Covariates[k]; was.ShiftWidth < 4*fresh[k].ShiftWidth && fresh[k].ShiftWidth < 4*was.ShiftWidth {
			fresh[k].Lengthscale, fresh[k].Shift, fresh[k].Gain = was.Lengthscale, was.Shift, was.Gain
		}
	}
	if adapts && next.drifting {
		p.shortenTime(plan.starts[0].params, fresh)
	}
	for i := range plan.starts {
		plan.starts[i].params.Covariates = fresh
		plan.starts[i].evaluations += covariateEvaluations
	}
}

// shortenTime puts the likeliest of a few lengthscales on time, the last covariate. From one that is far
// too long a fit would not move: the likelihood is flat there.
func (p *Process) shortenTime(params gp.Params, covariates []gp.Covariate) {
	results := subsample(p.Results, fitSize)
	if len(results) < fewestForDrift {
		return
	}
	params.Covariates = covariates
	time, span := &covariates[len(covariates)-1], float64(results[len(results)-1].Time-results[0].Time)
	chosen, most := time.Lengthscale, p.likelihood(params, results)
	for _, spans := range slices.Backward(trialSpans) {
		time.Lengthscale = max(spans*span, timeLengthscale.Min)
		if time.Lengthscale >= chosen {
			continue
		}
		if likelihood := p.likelihood(params, results); likelihood > most {
			chosen, most = time.Lengthscale, likelihood
		}
	}
	time.Lengthscale = chosen
}

// contextSpan is the range of context k in the results. While it has not changed, it is a guess.
func contextSpan(results []*engine.Observation, k int, latest float64) float64 {
	low, high := latest, latest
	for _, o := range results {
		if c := o.Context[k]; !math.IsNaN(c) {
			low, high = min(low, c), max(high, c)
		}
	}
	if high > low {
		return min(high-low, huge/1e5)
	}
	return max(math.Abs(latest)/10, 1)
}

// showsDrift reports whether processes newly fitted to the first count results, which know nothing of
// time, would be far likelier with it. Each process and each window of results is another chance of a
// false alarm, so the evidence needed grows with the logarithm of their number.
func (m *Model) showsDrift(processes []*Process, count int) bool {
	if !m.adapts || !m.repeats.Noisy() {
		return false
	}
	gains, knobs := make([]float64, len(processes)), float64(len(m.task.Box.Free()))
	engine.Each(len(processes), func(i int) {
		perKnob := limitEvidencePerKnob
		if processes[i].Readings[0] == Objective {
			perKnob = objectiveEvidencePerKnob
		}
		gains[i] = processes[i].timeGain() - perKnob*knobs
	})
	chances := float64(len(processes)) * max(float64(count+m.task.Past.Dropped)/float64(m.window), 1)
	return slices.Max(gains) > driftEvidence+math.Log(chances)
}

// timeGain is the most log likelihood that time adds, with all other hyperparameters as they are.
func (p *Process) timeGain() (gain float64) {
	results := subsample(p.Results, fitSize)
	if len(results) < fewestForDrift || p.Readings[0] == Failure {
		return 0
	}
	first, last := results[0].Time, results[len(results)-1].Time
	if last-first < fewestForDrift {
		return 0
	}
	steady := p.likelihood(p.Params, results)
	for _, spans := range trialSpans {
		params := p.Params
		time := gp.Covariate{Lengthscale: spans * float64(last-first), Shift: make([]float64, len(results[0].X))}
		params.Covariates = append(slices.Clip(params.Covariates), time)
		gain = max(gain, p.likelihood(params, results)-steady)
	}
	return gain
}

// Memory is the number of measurements over which an output may well change by a difference, in the
// model's units. It is infinite if the process takes no account of time.
func (m *Model) Memory(p *Process, output int, difference float64) float64 {
	if len(p.Covariates) <= p.runs+len(m.task.Context) {
		return math.Inf(1)
	}
	time := p.Covariates[len(p.Covariates)-1]
	return difference / p.Outputs[output].Scale / math.Hypot(1/time.Lengthscale, p.Distance(time.Shift))
}
