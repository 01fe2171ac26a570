package bbob

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// formula is a function less its minimum.
type formula = func(x []float64) float64

// definition completes an instance.
type definition = func(in *instance) formula

var definitions = [Count]definition{
	sphere, separableEllipsoid, separableRastrigin, buecheRastrigin, linearSlope,
	attractiveSector, stepEllipsoid, originalRosenbrock, rotatedRosenbrock,
	rotatedEllipsoid, discus, bentCigar, sharpRidge, differentPowers,
	rotatedRastrigin, weierstrass, schaffers(10), schaffers(1000), griewankRosenbrock,
	schwefel, gallagher(101, 1e3, 5), gallagher(21, 1e6, 4.9), katsuura, lunacek,
}

func squaredNorm(z []float64) float64 { return floats.Dot(z, z) }

// ellipsoid is Σ condition^((i−1)/(D−1)) z².
func ellipsoid(condition float64, z []float64) float64 { return squaredNorm(lambda(condition, z)) }

// ripples is the periodic part of Rastrigin's function.
func ripples(z []float64) float64 {
	return 10 * sum(z, func(_ int, zi float64) float64 { return 1 - math.Cos(2*math.Pi*zi) })
}

func rastrigin(z []float64) float64 { return ripples(z) + squaredNorm(z) }

// rosenbrockTerms gives the D − 1 terms at z = max(1, √D/8)·offset + 1.
func rosenbrockTerms(offset []float64) []float64 {
	z := each(offset, func(_ int, d float64) float64 { return rosenbrockScale(len(offset))*d + 1 })
	return each(z[1:], func(i int, next float64) float64 { return 100*square(z[i]*z[i]-next) + square(z[i]-1) })
}

func rosenbrockScale(dim int) float64 { return max(1, math.Sqrt(float64(dim))/8) }

// centreRosenbrock puts xopt where scale·R·x + ½ = 1, so that z = scale·R·(x − xopt) + 1.
func (in *instance) centreRosenbrock() {
	in.xopt = each(in.xopt, func(i int, _ float64) float64 {
		axis := make([]float64, in.dim)
		axis[i] = 1
		return floats.Sum(in.r(axis)) / (2 * rosenbrockScale(in.dim))
	})
}

// f1
func sphere(in *instance) formula {
	return func(x []float64) float64 { return squaredNorm(in.offset(x)) }
}

// f2
func separableEllipsoid(in *instance) formula {
	return func(x []float64) float64 { return ellipsoid(1e6, osz(in.offset(x))) }
}

// f3
func separableRastrigin(in *instance) formula {
	return func(x []float64) float64 { return rastrigin(lambda(10, asy(0.2, osz(in.offset(x))))) }
}

// f4
func buecheRastrigin(in *instance) formula {
	return func(x []float64) float64 {
		z := lambda(10, osz(in.offset(x)))
		for i := 0; i < len(z); i += 2 {
			z[i] = max(z[i], 10*z[i])
		}
		return rastrigin(z)
	}
}

// f5
func linearSlope(in *instance) formula {
	in.xopt = in.corner(Bound)
	return func(x []float64) float64 { return floats.Norm(lambda(100, in.offset(x)), 1) }
}

// f6
func attractiveSector(in *instance) formula {
	return func(x []float64) float64 {
		z := in.twisted(10, in.offset(x))
		for i := range z {
			if z[i]*in.xopt[i] > 0 {
				z[i] *= 100
			}
		}
		return math.Pow(oscillate(squaredNorm(z)), 0.9)
	}
}

// f7
func stepEllipsoid(in *instance) formula {
	return func(x []float64) float64 {
		smooth := lambda(10, in.r(in.offset(x)))
		rounded := each(smooth, func(_ int, z float64) float64 {
			if math.Abs(z) > 0.5 {
				return math.Floor(0.5 + z)
			}
			return math.Floor(0.5+10*z) / 10
		})
		return 0.1 * max(math.Abs(smooth[0])/1e4, ellipsoid(100, in.q(rounded)))
	}
}

// f8
func originalRosenbrock(in *instance) formula {
	in.xopt = in.uniform(3)
	return func(x []float64) float64 { return floats.Sum(rosenbrockTerms(in.offset(x))) }
}

// f9
func rotatedRosenbrock(in *instance) formula {
	in.centreRosenbrock()
	return func(x []float64) float64 { return floats.Sum(rosenbrockTerms(in.r(in.offset(x)))) }
}

// f10
func rotatedEllipsoid(in *instance) formula {
	return func(x []float64) float64 { return ellipsoid(1e6, osz(in.r(in.offset(x)))) }
}

// f11
func discus(in *instance) formula {
	return func(x []float64) float64 {
		z := osz(in.r(in.offset(x)))
		return 1e6*square(z[0]) + squaredNorm(z[1:])
	}
}

// f12
func bentCigar(in *instance) formula {
	return func(x []float64) float64 {
		z := in.r(asy(0.5, in.r(in.offset(x))))
		return square(z[0]) + 1e6*squaredNorm(z[1:])
	}
}

// f13
func sharpRidge(in *instance) formula {
	return func(x []float64) float64 {
		z := in.twisted(10, in.offset(x))
		return square(z[0]) + 100*floats.Norm(z[1:], 2)
	}
}

// f14
func differentPowers(in *instance) formula {
	return func(x []float64) float64 {
		return math.Sqrt(sum(in.r(in.offset(x)), func(i int, z float64) float64 { return math.Pow(math.Abs(z), 2+4*ramp(i, x)) }))
	}
}

// f15
func rotatedRastrigin(in *instance) formula {
	return func(x []float64) float64 { return rastrigin(in.r(lambda(10, in.q(asy(0.2, osz(in.r(in.offset(x)))))))) }
}

// f16
func weierstrass(in *instance) formula {
	waves := func(_ int, z float64) (total float64) {
		for k := range 12 {
			total += math.Ldexp(math.Cos(2*math.Pi*math.Pow(3, float64(k))*(z+0.5)), -k)
		}
		return total
	}
	f0 := waves(0, 0)
	return func(x []float64) float64 {
		z := in.r(lambda(0.01, in.q(osz(in.r(in.offset(x))))))
		return 10 * math.Pow(sum(z, waves)/float64(in.dim)-f0, 3)
	}
}

// f17 and f18
func schaffers(condition float64) definition {
	return func(in *instance) formula {
		return func(x []float64) float64 {
			z := lambda(condition, in.q(asy(0.5, in.r(in.offset(x)))))
			total := sum(z[1:], func(i int, next float64) float64 {
				s := math.Hypot(z[i], next)
				return math.Sqrt(s) * (1 + square(math.Sin(50*math.Pow(s, 0.2))))
			})
			return square(total / float64(in.dim-1))
		}
	}
}

// f19
func griewankRosenbrock(in *instance) formula {
	in.centreRosenbrock()
	return func(x []float64) float64 {
		terms := rosenbrockTerms(in.r(in.offset(x)))
		return 10 * sum(terms, func(_ int, s float64) float64 { return s/4000 + 1 - math.Cos(s) }) / float64(len(terms))
	}
}

// f20. Its penalty is on z, and so acts within the box too.
func schwefel(in *instance) formula {
	const best, depth = 4.2096874633, 4.189828872724339
	in.xopt = in.corner(best / 2)
	return func(x []float64) float64 {
		// These are x̂ and ẑ, less 2|xopt|.
		mirrored := in.mirrored(x)
		coupled := slices.Clone(mirrored)
		floats.AddScaled(coupled[1:], 0.25, mirrored[:in.dim-1])
		return depth + sum(lambda(10, coupled), func(_ int, d float64) float64 {
			z := 100 * (d + best)
			penalty := square(max(math.Abs(z)/100-Bound, 0))
			return 100*penalty - z*math.Sin(math.Sqrt(math.Abs(z)))/float64(100*in.dim)
		})
	}
}

// mirrored is 2·sign(xopt) ⊗ (x − xopt).
func (in *instance) mirrored(x []float64) []float64 {
	return each(in.offset(x), func(i int, d float64) float64 { return math.Copysign(2, in.xopt[i]) * d })
}

// f21 and f22: the highest of many Gaussian peaks, whose centres lie within reach. Alpha is the first one's α.
func gallagher(count int, alpha, reach float64) definition {
	type peak struct {
		height float64
		// centre is R·y, and curvatures the diagonal of C.
		centre, curvatures []float64
	}
	return func(in *instance) formula {
		newPeak := func(height, alpha float64, y []float64) peak {
			c := lambda(alpha, slices.Repeat([]float64{math.Pow(alpha, -0.25)}, in.dim))
			in.random.Shuffle(len(c), func(i, j int) { c[i], c[j] = c[j], c[i] })
			return peak{height, in.r(y), c}
		}
		in.xopt = in.uniform(0.8 * reach)
		peaks, last := []peak{newPeak(10, alpha, in.xopt)}, float64(count-2)
		for i, j := range in.random.Perm(count - 1) {
			peaks = append(peaks, newPeak(1.1+8*float64(i)/last, math.Pow(1000, 2*float64(j)/last), in.uniform(reach)))
		}
		return func(x []float64) float64 {
			highest, z := 0.0, in.r(x)
			for _, p := range peaks {
				distance := sum(z, func(i int, zi float64) float64 { return p.curvatures[i] * square(zi-p.centre[i]) })
				highest = max(highest, p.height*math.Exp(-distance/float64(2*in.dim)))
			}
			return square(oscillate(10 - highest))
		}
	}
}

// f23
func katsuura(in *instance) formula {
	d := float64(in.dim)
	return func(x []float64) float64 {
		factors := each(in.twisted(100, in.offset(x)), func(i int, z float64) float64 {
			teeth := 0.0
			for j := 1; j <= 32; j++ {
				teeth += math.Abs(math.Remainder(z, math.Ldexp(1, -j)))
			}
			return math.Pow(1+float64(i+1)*teeth, 10/math.Pow(d, 1.2))
		})
		return 10 / (d * d) * (floats.Prod(factors) - 1)
	}
}

// f24
func lunacek(in *instance) formula {
	const mu0 = 2.5
	d := float64(in.dim)
	s := 1 - 1/(2*math.Sqrt(d+20)-8.2)
	mu1 := -math.Sqrt((mu0*mu0 - 1) / s)
	in.xopt = in.corner(mu0 / 2)
	return func(x []float64) float64 {
		near := in.mirrored(x)
		far := sum(near, func(_ int, offset float64) float64 { return square(offset + mu0 - mu1) })
		return min(squaredNorm(near), d+s*far) + ripples(in.twisted(100, near))
	}
}
