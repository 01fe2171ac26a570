package acquire

import (
	"math"

	"github.com/vernier/vernier/engine"
)

// Setting chooses the acquisition function.
func Setting(byDefault string) engine.Setting {
	return engine.Setting{
		Key: "acquisition", Default: byDefault, Choices: []string{"ucb", "ei", "pi", "ts"},
		Help: "confidence bound, expected improvement, probability of improvement or Thompson sampling",
	}
}

// UCB is the optimistic bound of GP-UCB, negated for minimisation.
func UCB(b engine.Belief, beta float64) float64 { return beta*b.SD - b.Mean }

// LogEI is the logarithm of the expected improvement below best, with its derivatives by the mean
// and the deviation. It stays finite far into the tail, where EI itself underflows.
func LogEI(b engine.Belief, best float64) (value, byMean, bySD float64) {
	sd, z := standardise(b, best)
	// EI = σ·h(z) with h = φ + zΦ, whose derivative is Φ.
	if z > -1 {
		h := PDF(z) + z*CDF(z)
		return math.Log(sd) + math.Log(h), -CDF(z) / (h * sd), PDF(z) / (h * sd)
	}
	mills, rest := tail(z)
	return math.Log(sd) + logPDF(z) + math.Log(rest), -mills / (rest * sd), 1 / (rest * sd)
}

// LogPI is the logarithm of the probability of a value below best, with its derivatives by the mean
// and the deviation. With best = 0 it is the log probability that a limit holds.
func LogPI(b engine.Belief, best float64) (value, byMean, bySD float64) {
	sd, z := standardise(b, best)
	var slope float64
	if z > -1 {
		value, slope = math.Log(CDF(z)), PDF(z)/CDF(z)
	} else {
		mills, _ := tail(z)
		value, slope = logPDF(z)+math.Log(mills), 1/mills
	}
	return value, -slope / sd, -slope * z / sd
}

// PDF is the standard normal density.
func PDF(z float64) float64 { return math.Exp(logPDF(z)) }

// CDF is the standard normal distribution function.
func CDF(z float64) float64 { return 0.5 * math.Erfc(-z/math.Sqrt2) }

func logPDF(z float64) float64 { return -0.5*z*z - 0.9189385332046727 }

func standardise(b engine.Belief, best float64) (sd, z float64) {
	sd = max(b.SD, 1e-12*math.Abs(best-b.Mean), 1e-150)
	return sd, (best - b.Mean) / sd
}

// tail returns Mills' ratio Φ/φ and 1 + z·Φ/φ for negative z, by their series where φ underflows.
func tail(z float64) (mills, rest float64) {
	if z > -25 {
		mills = CDF(z) / PDF(z)
		return mills, 1 + z*mills
	}
	w := 1 / (z * z)
	rest = w * (1 - w*(3-w*(15-w*(105-945*w))))
	return (rest - 1) / z, rest
}
