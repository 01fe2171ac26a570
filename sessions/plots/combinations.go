package plots

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine"
)

// Combination is a way to move several knobs at once: an axis of the valley around the best point.
type Combination struct {
	// Stiff is true of one that changes the objective quickly, and false of a soft one.
	Stiff bool
	// Terms are the knobs that move most, the largest first.
	Terms []Term
	// Tolerance is how many times further than the stiffest it can go for the same loss.
	Tolerance float64
}

// Term is one knob's move, as a share of its range. The largest of a combination is 1.
type Term struct {
	Knob  int
	Share float64
}

const (
	// mostCombinations are listed at each end.
	mostCombinations = 3
	// A knob that moves by less than leastTerm of the largest move is left out.
	leastTerm = 0.2
	// Axes that differ by less than leastTolerance are not worth telling apart.
	leastTolerance = 2
)

// combinations returns the stiffest and softest axes, in order from the stiffest; none if they differ
// little, or if each is a single knob.
func combinations(c engine.Coupling) []Combination {
	var knobs []int
	for i := range c {
		if c[i][i] > 0 {
			knobs = append(knobs, i)
		}
	}
	d := len(knobs)
	var (
		eigen mat.EigenSym
		axes  mat.Dense
	)
	if d < 2 || !eigen.Factorize(mat.NewSymDense(d, slices.Concat(c.Among(knobs)...)), true) {
		return nil
	}
	eigen.VectorsTo(&axes)
	curvatures, each := eigen.Values(nil), min(d/2, mostCombinations)
	var list []Combination
	for k, curvature := range slices.Backward(curvatures) {
		if stiff := k >= d-each; (stiff || k < each) && curvature > 0 {
			terms := largestTerms(knobs, mat.Col(nil, k, &axes))
			list = append(list, Combination{stiff, terms, math.Sqrt(curvatures[d-1] / curvature)})
		}
	}
	coupled := slices.ContainsFunc(list, func(c Combination) bool { return len(c.Terms) > 1 })
	if !coupled || list[len(list)-1].Tolerance < leastTolerance {
		return nil
	}
	return list
}

func largestTerms(knobs []int, axis []float64) (terms []Term) {
	floats.Scale(1/slices.MaxFunc(axis, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) }), axis)
	for k, share := range axis {
		if math.Abs(share) >= leastTerm {
			terms = append(terms, Term{knobs[k], share})
		}
	}
	slices.SortStableFunc(terms, func(a, b Term) int { return cmp.Compare(math.Abs(b.Share), math.Abs(a.Share)) })
	return terms
}

// Kind is "stiff" or "soft".
func (c Combination) Kind() string {
	if c.Stiff {
		return "stiff"
	}
	return "soft"
}

// Text writes the first terms as a sum, as in "quad1 - 0.6 quad3 + ...".
func (c Combination) Text(space engine.Space, most int) string {
	var text strings.Builder
	text.WriteString(space[c.Terms[0].Knob].Name)
	for _, t := range c.Terms[1:min(len(c.Terms), most)] {
		sign := '+'
		if t.Share < 0 {
			sign = '-'
		}
		fmt.Fprintf(&text, " %c %.1f %s", sign, math.Abs(t.Share), space[t.Knob].Name)
	}
	if len(c.Terms) > most {
		text.WriteString(" ...")
	}
	return text.String()
}

// Multiknob writes the combination as an entry of a problem file's multiknobs, in the unit of its main knob. On a log
// scale it holds near the point x, or near the middle if that is nil.
func (c Combination) Multiknob(name string, space engine.Space, x engine.Point) (string, error) {
	var moves []string
	var main float64
	for k, t := range c.Terms {
		v := &space[t.Knob]
		if v.Count() > 0 {
			return "", fmt.Errorf("%s has only some settings, so a multiknob cannot move it: choose another combination", v.Name)
		}
		move := t.Share * (v.High - v.Low)
		if at := v.Decode(0.5); v.Log {
			if x != nil {
				at = x[t.Knob]
			}
			move = t.Share * at * math.Log(v.High/v.Low)
		}
		if k == 0 {
			main = move
		}
		moves = append(moves, fmt.Sprintf("%q: %.3g", v.Name, move/main))
	}
	return fmt.Sprintf("%q: {domain: [%.3g, %.3g], moves: {%s}}", name, -main/2, main/2, strings.Join(moves, ", ")), nil
}
