package gp

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/linalg"
)

// Kernel is a correlation as a function of the distance r, measured in lengthscales.
type Kernel int

// The kernels, from the roughest to the smoothest.
const (
	Matern12 Kernel = iota
	Matern32
	Matern52
	RBF
)

var kernelNames = []string{"matern12", "matern32", "matern52", "rbf"}

func (k Kernel) String() string { return kernelNames[k] }

// KernelSetting chooses the kernel.
func KernelSetting(byDefault Kernel) engine.Setting {
	return engine.Setting{Key: "kernel", Default: byDefault.String(), Choices: kernelNames, Help: "how smooth the model is"}
}

// KernelNamed returns the kernel of that name, or Matérn 5/2.
func KernelNamed(name string) Kernel {
	if k := slices.Index(kernelNames, name); k >= 0 {
		return Kernel(k)
	}
	return Matern52
}

// At is the correlation at distance r.
func (k Kernel) At(r float64) float64 {
	values := [1]float64{r * r}
	k.Correlate(values[:], nil)
	return values[0]
}

// Correlate replaces squared distances by correlations. Slopes, unless nil, receives −2·dk/d(r²),
// from which all derivatives follow: ∂k/∂xᵢ = −slope·(xᵢ − x′ᵢ)/ℓᵢ².
func (k Kernel) Correlate(values, slopes []float64) {
	if k == RBF {
		for i := range values {
			values[i] *= 0.5
		}
		linalg.ExpNeg(values, values)
		copy(slopes, values)
		return
	}
	linalg.ScaledSqrt(values, float64(2*k+1))
	var decays, unwanted [64]float64
	for at := 0; at < len(values); at += len(decays) {
		chunk := values[at:min(at+len(decays), len(values))]
		decay, slope := decays[:len(chunk)], unwanted[:len(chunk)]
		if slopes != nil {
			slope = slopes[at:][:len(chunk)]
		}
		linalg.ExpNeg(decay, chunk)
		switch k {
		case Matern52:
			for i, s := range chunk {
				linear := (1 + s) * decay[i]
				chunk[i], slope[i] = linear+s*s*(1.0/3)*decay[i], 5.0/3*linear
			}
		case Matern32:
			for i, s := range chunk {
				chunk[i], slope[i] = (1+s)*decay[i], 3*decay[i]
			}
		default:
			for i, s := range chunk {
				chunk[i], slope[i] = decay[i], 0
				if s > 1e-12 { // the cusp at 0 has no slope
					slope[i] = decay[i] / s
				}
			}
		}
	}
}

// gradientVariance is the prior variance of a derivative, per lengthscale. Samples of Matérn 1/2
// have no derivative; the slope across one lengthscale stands in.
func (k Kernel) gradientVariance() float64 {
	return [...]float64{2 * (1 - 1/math.E), 3, 5.0 / 3, 1}[k]
}
