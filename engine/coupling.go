package engine

// Coupling says how knobs act together: near the best point, a step s in the unit cube worsens the
// objective by sᵀCs. It is symmetric, with a row for every variable. The row of a knob of which nothing
// is known is zero.
type Coupling [][]float64

// Among returns the coupling of some knobs alone; nil if nothing is known of any.
func (c Coupling) Among(knobs []int) Coupling {
	if c == nil {
		return nil
	}
	part, known := make(Coupling, len(knobs)), false
	for a, i := range knobs {
		for _, j := range knobs {
			part[a] = append(part[a], c[i][j])
		}
		known = known || c[i][i] > 0
	}
	if !known {
		return nil
	}
	return part
}

// Spread undoes Among, for a space of dim variables.
func (c Coupling) Spread(knobs []int, dim int) Coupling {
	if c == nil {
		return nil
	}
	whole := make(Coupling, dim)
	for i := range whole {
		whole[i] = make([]float64, dim)
	}
	for a, i := range knobs {
		for b, j := range knobs {
			whole[i][j] = c[a][b]
		}
	}
	return whole
}
