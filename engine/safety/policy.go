// Package safety decides, from a model's beliefs, which points keep the limits and which of them is
// best. All that it adds to the model is one Policy. Safety rests on the model being right: nothing
// here is a guarantee.
package safety

import "github.com/vernier/vernier/engine"

// Beta is the key of --set that safe methods add.
var Beta = engine.Setting{Key: "safety_beta", Default: "3", Min: 0.1, Max: 20, Help: "width of the safety band, in deviations"}

// Policy is how cautious a safe run is. A limit's readings are in margins: the room that the start
// has to that limit, or more once the run has seen more.
type Policy struct {
	Prior   Prior
	Band    Band
	Fences  Fences
	Barrier Barrier
}

// Default is the policy for machines that nobody has tuned it for.
var Default = Policy{
	Prior: Prior{
		LeastScale: 1.5, NoisyLeastScale: 1, ScaleWidth: 0.5, MostScale: 100,
		BoundShare: 0.1, MostUsualScale: 10,
		LinearFrom: -3, LinearTo: 1,
		FirstLengthscale: 0.12, UsualLengthscale: 0.24, LengthscaleGrowth: 1.35, LongestLengthscale: 6,
		CoarsestGridStep: 1.0 / 8, GridReserve: 0.2, AmpleGrowth: 5, FirstStep: 0.03,
	},
	Band: Band{
		Beta:      3,
		Clearance: 0.5, MostClearance: 0.05,
		Inflation: 1, InflatedAt: 0.15, NoiseDiscount: 0.55,
		NoisyFrom: 0.2, NoisyAt: 0.5, NoisyNarrowing: 0.2,
		Memory: 30, SurpriseDeviations: 3, DangerousShare: 0.3, Widening: 0.15, MostWidening: 2,
		DriftMemory: 8, DriftThreshold: 0.3, DriftGain: 4, MostDriftNoise: 0.05,
	},
	Fences:  Fences{Life: 50, JumpNoises: 4, JumpMargins: 0.25, JumpRoom: 0.5, Position: 0.25},
	Barrier: Barrier{Weight: 0.5, Decay: 1.5, Horizon: 100, HorizonPerKnob: 25, Ending: 0.3, Floor: 1e-3},
}

// Paper is the LineBO paper's policy (appendix A.2): a point is safe if mean + Beta deviations keeps every
// limit, and nothing is added. The paper leaves the prior to the user. Surprises are still counted, to
// warn the operator.
var Paper = Policy{
	Prior: Default.Prior,
	Band: Band{
		Beta: 2, InflatedAt: Default.Band.InflatedAt, NoisyFrom: Default.Band.NoisyFrom, NoisyAt: Default.Band.NoisyAt,
		Memory: Default.Band.Memory, SurpriseDeviations: Default.Band.SurpriseDeviations, DangerousShare: Default.Band.DangerousShare,
		MostWidening: 1, DriftMemory: Default.Band.DriftMemory,
	},
}

// Prior is what is believed about a limit's reading before the data. Its mean is the limit itself, so
// the unknown is never safe.
type Prior struct {
	// LeastScale bounds the prior deviation from below, so that a flat beginning cannot make far points
	// look safe. Where noise keeps the band wide by itself it eases to NoisyLeastScale, as timid steps
	// would teach nothing.
	LeastScale, NoisyLeastScale float64
	// ScaleWidth is the deviation of the scale's logarithm, and MostScale its upper bound.
	ScaleWidth, MostScale float64
	// A margin that is a sliver of the reading itself is likely to be used up quickly. So the scale is
	// expected to be BoundShare of the limit's value, up to MostUsualScale.
	BoundShare, MostUsualScale float64
	// Readings are modelled as they are from LinearFrom to LinearTo, and by their logarithm beyond,
	// where their exact size no longer matters.
	LinearFrom, LinearTo float64
	// Lengthscales start short, so that the first steps are small, and grow slowly, so that one lucky
	// fit cannot open much ground. model.Lengthscales explains the four.
	FirstLengthscale, UsualLengthscale, LengthscaleGrowth, LongestLengthscale float64
	// A knob on a grid cannot take a small first step. If its settings are at most CoarsestGridStep of
	// its range apart, one step is assumed to leave GridReserve of the start's margin, for noise.
	CoarsestGridStep, GridReserve float64
	// A coarser knob with an order takes such steps too, if every reading at the start has room to grow
	// AmpleGrowth-fold.
	AmpleGrowth float64
	// FirstStep is the share of the margin that the shortest step offered should be expected to use.
	FirstStep float64
}

// Band is the pessimistic bound that a safe point must keep within each limit: mean + Beta deviations,
// with these corrections for the ways in which real machines are not Gaussian.
type Band struct {
	// Beta is the width in deviations, unless the setting gives another.
	Beta float64
	// The deviation includes Clearance times the noise, up to MostClearance, so that the run settles
	// where noisy readings, and not only their mean, keep the limit.
	Clearance, MostClearance float64
	// Losses that grow exponentially have no Gaussian tail, so the deviation grows by up to the share
	// Inflation where the model extrapolates: in full once it is InflatedAt above NoiseDiscount times
	// the noise. Uncertainty that is mostly noise does have such a tail.
	Inflation, InflatedAt, NoiseDiscount float64
	// As the noise grows from NoisyFrom to NoisyAt it keeps the band wide by itself, and the deviation
	// narrows by up to the share NoisyNarrowing.
	NoisyFrom, NoisyAt, NoisyNarrowing float64

	// A reading is dangerous if it lies SurpriseDeviations above its prediction and takes DangerousShare
	// of the predicted room. Each among the last Memory results widens Beta by the share Widening, up
	// to the factor MostWidening.
	Memory                                                     int
	SurpriseDeviations, DangerousShare, Widening, MostWidening float64

	// Under drift the model lags behind, and readings keep running above it. Their residuals are
	// averaged over DriftMemory results. What exceeds DriftThreshold, about that average's own scatter,
	// shifts the mean by DriftGain times the noise, which counts as MostDriftNoise at most.
	DriftMemory, DriftThreshold, DriftGain, MostDriftNoise float64
}

// Fences close the half-space behind a reading that jumped past a limit. A smooth model cannot hold a
// cliff, and would walk over it again.
type Fences struct {
	// A lone fence may be due to a glitch, so it comes down after Life measurements. Each further fence
	// keeps them all up for as long again.
	Life int
	// A jump goes further past the limit than noise or a near miss explains: by JumpNoises times the
	// noise, by JumpMargins, and by JumpRoom times the room at the nearest feasible point.
	JumpNoises, JumpMargins, JumpRoom float64
	// Position is where the fence stands, as a share of the way from that point to the jump. The cliff
	// may be anywhere between them.
	Position float64
}

// Barrier holds the search back from the limits, as in an interior-point method. A search that stands
// right at a limit jams: no step along the limit can be shown safe.
type Barrier struct {
	// Weight is the barrier's at first, as a share of the objective's gain so far.
	Weight float64
	// It falls by e^Decay over the budget, or over the Horizon + HorizonPerKnob × knobs measurements
	// that a search usually takes, if those are fewer.
	Decay                   float64
	Horizon, HorizonPerKnob int
	// Over the budget's last stretch, the share Ending of that horizon, it fades to the share Floor, so
	// that an optimum on a limit is reached.
	Ending, Floor float64
}
