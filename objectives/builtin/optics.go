package builtin

import "math"

// plane is a Gaussian beam in one transverse plane, in millimetres and milliradians: its centroid
// and its second moments.
type plane struct{ x, angle, xx, xa, aa float64 }

// transfer is a linear map of position and angle, with lengths in metres.
type transfer struct{ a, b, c, d float64 }

func drift(length float64) transfer { return transfer{1, length, 0, 1} }

// quadrupole is a thick lens of strength k, in 1/m²; it focuses if k is positive.
func quadrupole(k, length float64) transfer {
	root := math.Sqrt(math.Abs(k))
	switch phase := root * length; {
	case k > 0:
		return transfer{math.Cos(phase), math.Sin(phase) / root, -root * math.Sin(phase), math.Cos(phase)}
	case k < 0:
		return transfer{math.Cosh(phase), math.Sinh(phase) / root, root * math.Sinh(phase), math.Cosh(phase)}
	}
	return drift(length)
}

// then is the map that applies m and then n.
func (m transfer) then(n transfer) transfer {
	return transfer{n.a*m.a + n.b*m.c, n.a*m.b + n.b*m.d, n.c*m.a + n.d*m.c, n.c*m.b + n.d*m.d}
}

// matched is the centred beam that a stable period maps onto itself.
func (m transfer) matched(emittance float64) plane {
	cosine := (m.a + m.d) / 2
	sine := math.Copysign(math.Sqrt(1-cosine*cosine), m.b)
	return plane{xx: emittance * m.b / sine, xa: -emittance * (m.a - m.d) / (2 * sine), aa: -emittance * m.c / sine}
}

// through carries the beam through m: Σ becomes MΣMᵀ.
func (p plane) through(m transfer) plane {
	return plane{
		x: m.a*p.x + m.b*p.angle, angle: m.c*p.x + m.d*p.angle,
		xx: m.a*m.a*p.xx + 2*m.a*m.b*p.xa + m.b*m.b*p.aa,
		xa: m.a*m.c*p.xx + (m.a*m.d+m.b*m.c)*p.xa + m.b*m.d*p.aa,
		aa: m.c*m.c*p.xx + 2*m.c*m.d*p.xa + m.d*m.d*p.aa,
	}
}

func (p plane) emittance() float64 { return math.Sqrt(p.xx*p.aa - p.xa*p.xa) }

// overlap is the phase-space overlap of two beams of equal emittance: 1 only if they coincide.
func (p plane) overlap(q plane) float64 {
	sum := plane{xx: p.xx + q.xx, xa: p.xa + q.xa, aa: p.aa + q.aa}
	x, angle, area := p.x-q.x, p.angle-q.angle, sum.emittance()
	return 2 * q.emittance() / area * math.Exp(-(sum.aa*x*x-2*sum.xa*x*angle+sum.xx*angle*angle)/(2*area*area))
}

// outside is the share of a beam, made wider by a factor, that misses an aperture of that radius.
func (p plane) outside(radius, wider float64) float64 {
	width := wider * math.Sqrt(2*p.xx)
	return (math.Erfc((radius-p.x)/width) + math.Erfc((radius+p.x)/width)) / 2
}
