package acquire

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// Here are the bounds of Lipschitz Bayesian optimisation (Ahmed, Vaswani and Schmidt) and the
// acquisition functions that use them, restated for minimisation.

// The ways to use the bounds. Thompson sampling is always accepted or rejected, and EI and PI are
// always truncated; the choice is for UCB.
const (
	BoundsOff      = "off"
	BoundsTruncate = "truncate"
	BoundsReject   = "reject"
)

// LipschitzSetting gives the constant, where it is known.
var LipschitzSetting = engine.Setting{Key: "lipschitz", Min: 1e-150, Max: 1e150, Help: "most that the objective changes across one whole range; estimated if not set"}

// BoundsSettings returns the keys of --set.
func BoundsSettings(byDefault string) []engine.Setting {
	return []engine.Setting{
		{Key: "bounds", Default: byDefault, Choices: []string{BoundsOff, BoundsTruncate, BoundsReject}, Help: "use Lipschitz bounds; a UCB outside them is truncated or rejected"},
		LipschitzSetting,
		{Key: "kappa", Default: "10", Min: 1e-6, Max: 1e6, Help: "the estimate is kappa × measurements × the steepest slope seen"},
	}
}

// Envelope bounds a function by the cones around its readings (eq. 6).
type Envelope struct {
	Mode         string
	known, kappa float64
	// steepest is the under-estimate of eq. 7.
	steepest float64
	count    int
	xs       [][]float64
	ys       []float64
}

// readingsKept bounds the cost in a long run. Leaving readings out only loosens the bounds.
const readingsKept = 2000

// NewEnvelope returns an envelope without readings, or nil if the settings turn the bounds off.
func NewEnvelope(s engine.Settings) *Envelope {
	if s["bounds"] == "" || s["bounds"] == BoundsOff {
		return nil
	}
	return &Envelope{Mode: s["bounds"], known: s.Number("lipschitz", 0), kappa: s.Number("kappa", 10)}
}

// Add takes in a result. It does nothing on a nil envelope.
func (e *Envelope) Add(o engine.Observation) {
	if e == nil || o.Failed() {
		return
	}
	for i, x := range e.xs {
		if distance := floats.Distance(x, o.X, 2); distance > 1e-9 {
			e.steepest = max(e.steepest, math.Abs(o.Y-e.ys[i])/distance)
		}
	}
	from := max(len(e.xs)+1-readingsKept, 0)
	e.xs, e.ys, e.count = append(e.xs[from:], o.X), append(e.ys[from:], o.Y), e.count+1
}

// Constant is the known constant, or else the growing estimate of section 2.3. It is never below a
// slope that was seen, since the bounds would then contradict each other.
func (e *Envelope) Constant() float64 {
	if e.known > 0 {
		return max(e.known, e.steepest)
	}
	return max(e.kappa*float64(e.count), 1) * e.steepest
}

// At returns the bounds at x. They are infinite until a slope is known.
func (e *Envelope) At(x []float64) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	constant := e.Constant()
	for i := 0; i < len(e.xs) && constant > 0; i++ {
		squares := 0.0
		for k, xk := range e.xs[i] {
			squares += (xk - x[k]) * (xk - x[k])
		}
		reach := constant * math.Sqrt(squares)
		lower, upper = max(lower, e.ys[i]-reach), min(upper, e.ys[i]+reach)
	}
	return lower, upper
}

// LogTruncatedEI is eq. 9: the expected improvement below best, counting only values within the bounds.
func LogTruncatedEI(b engine.Belief, best, lower, upper float64) float64 {
	// The improvement from all values below an edge is their own shortfall from it, plus best − edge.
	below := func(edge float64) float64 {
		if math.IsInf(edge, -1) {
			return edge
		}
		shortfall, _, _ := LogEI(b, edge)
		chance, _, _ := LogPI(b, edge)
		return floats.LogSumExp([]float64{shortfall, chance + math.Log(best-edge)})
	}
	return logBetween(below, lower, min(best, upper))
}

// LogTruncatedPI is eq. 8.
func LogTruncatedPI(b engine.Belief, best, lower, upper float64) float64 {
	return logBetween(func(edge float64) float64 {
		if math.IsInf(edge, -1) {
			return edge
		}
		chance, _, _ := LogPI(b, edge)
		return chance
	}, lower, min(best, upper))
}

// logBetween is the logarithm of an integral from low to high, given that of the integral up to an edge.
func logBetween(logUpTo func(float64) float64, low, high float64) float64 {
	if !(low < high) {
		return math.Inf(-1)
	}
	whole := logUpTo(high)
	return whole + math.Log(-math.Expm1(min(logUpTo(low)-whole, 0)))
}

// Score applies the bounds to an acquisition function. Value is the optimistic bound for "ucb" and
// the sample for "ts". A point that the bounds rule out scores −Inf.
func (e *Envelope) Score(acquisition string, b engine.Belief, value, best, lower, upper float64) float64 {
	switch {
	case acquisition == "ei":
		return LogTruncatedEI(b, best, lower, upper)
	case acquisition == "pi":
		return LogTruncatedPI(b, best, lower, upper)
	case acquisition == "ucb" && e.Mode == BoundsTruncate:
		return -max(value, lower) // eq. 10
	case value < lower || value > upper:
		return math.Inf(-1)
	}
	return -value
}
