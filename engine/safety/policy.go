package safety

// The policy of a safe run, for machines that nobody has tuned it for. A limit's readings are in margins: the
// room that the start has to that limit, or more once the run has seen more. Under preset=paper only the prior
// holds, and a point is safe if mean + beta deviations keeps every limit (LineBO paper, appendix A.2).

// The prior on a limit's reading has its mean at the limit itself, so the unknown is never safe.
const (
	// leastScale bounds the prior deviation from below, so that a flat beginning cannot make far points
	// look safe. Where noise keeps the band wide by itself it eases to noisyLeastScale, as timid steps
	// would teach nothing. ScaleWidth is the deviation of its logarithm, and mostScale its upper bound.
	leastScale, noisyLeastScale, scaleWidth, mostScale = 1.5, 1, 0.5, 100
	// A margin that is a sliver of the reading itself is likely to be used up quickly. So the scale is
	// expected to be boundShare of the limit's value, up to mostUsualScale.
	boundShare, mostUsualScale = 0.1, 10
	// Readings are modelled as they are from linearFrom to linearTo, and by their logarithm beyond,
	// where their exact size no longer matters.
	linearFrom, linearTo = -3, 1
	// Lengthscales start short, so that the first steps are small, and grow slowly, so that one lucky
	// fit cannot open much ground. model.Lengthscales explains the four.
	firstLengthscale, usualLengthscale, lengthscaleGrowth, longestLengthscale = 0.12, 0.24, 1.35, 6
	// An earlier run says which lengthscales to expect. They start as short, and grow by knownGrowth a fit, unless
	// a recent reading was dangerous in a way that it did not foresee.
	knownGrowth = 2
	// A knob on a grid cannot take a small first step. If its settings are at most coarsestGridStep of
	// its range apart, one step is assumed to leave gridReserve of the start's margin, for noise. A coarser
	// knob with an order takes such steps too, if every reading at the start has room to grow ampleGrowth-fold.
	coarsestGridStep, gridReserve, ampleGrowth = 1.0 / 8, 0.2, 5
	// firstStep is the share of the margin that the shortest step offered should be expected to use.
	firstStep = 0.03
)

// The band is mean + beta deviations, with these corrections for the ways in which real machines are not Gaussian.
const (
	// The deviation includes clearance times the noise, up to mostClearance, so that the run settles
	// where noisy readings, and not only their mean, keep the limit.
	clearance, mostClearance = 0.5, 0.05
	// Losses that grow exponentially have no Gaussian tail, so the deviation grows by up to the share
	// inflation where the model extrapolates: in full once it is inflatedAt above noiseDiscount times
	// the noise. Uncertainty that is mostly noise does have such a tail.
	inflation, inflatedAt, noiseDiscount = 1.0, 0.15, 0.55
	// As the noise grows from noisyFrom to noisyAt it keeps the band wide by itself, and the deviation
	// narrows by up to the share noisyNarrowing.
	noisyFrom, noisyAt, noisyNarrowing = 0.2, 0.5, 0.2
	// A reading is dangerous if it lies surpriseDeviations above its prediction and takes dangerousShare
	// of the predicted room. Each among the last surpriseMemory results widens beta by the share widening, up
	// to the factor mostWidening.
	surpriseDeviations, dangerousShare, surpriseMemory, widening, mostWidening = 3, 0.3, 30, 0.15, 2
	// Under drift the model lags behind, and readings keep running above it. Their residuals are
	// averaged over driftMemory results. What exceeds driftThreshold, about that average's own scatter,
	// shifts the mean by driftGain times the noise, which counts as mostDriftNoise at most.
	driftMemory, driftThreshold, driftGain, mostDriftNoise = 8, 0.3, 4, 0.05
	// Where an earlier run found a limit to rise faster than today's readings show, the mean follows it by up to earlierDeviations.
	earlierDeviations = 1
	// A reading stops vouching for its setting once a limit may have drifted by staleShare of its margin. The
	// last leastValid measurements always do: they are the way back.
	staleShare, leastValid = 0.25, 10
)

// A fence closes the half-space behind a reading that jumped past a limit. A smooth model cannot hold a
// cliff, and would walk over it again.
const (
	// A lone fence may be due to a glitch, so it comes down after fenceLife measurements. Each further fence
	// keeps them all up for as long again.
	fenceLife = 50
	// A jump goes further past the limit than noise or a near miss explains: by jumpNoises times the
	// noise, by jumpMargins, and by jumpRoom times the room at the nearest feasible point.
	jumpNoises, jumpMargins, jumpRoom = 4, 0.25, 0.5
	// The fence stands this share of the way from that point to the jump. The cliff may be anywhere between them.
	fencePosition = 0.25
	// The barrier turns a line along a fence within this distance of it.
	fenceMargin = 0.02
)

// The barrier holds the search back from the limits, as in an interior-point method. A search that stands
// right at a limit jams: no step along the limit can be shown safe.
const (
	// Its weight is at first firstBarrier of the objective's gain so far. That falls by e^barrierDecay over the
	// budget, or over the horizon + horizonPerKnob × knobs measurements that a search usually takes, if fewer.
	firstBarrier, barrierDecay, horizon, horizonPerKnob = 0.5, 1.5, 100, 25
	// Over the budget's last stretch, the share barrierEnding of that horizon, it fades to the share barrierFloor,
	// so that an optimum on a limit is reached.
	barrierEnding, barrierFloor = 0.3, 1e-3
	// driftBarrier is its least weight under drift. A limit that moves will cross a search that stands on it.
	driftBarrier = 0.02
)
