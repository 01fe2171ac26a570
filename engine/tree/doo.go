package tree

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/internal/sequence"
)

// DOO is deterministic optimistic optimisation (Munos, 2011), with ℓ(x, y) = L·‖x − y‖^α.
var DOO = engine.Spec{
	Name: "doo", Summary: "cuts the cell that could hold the best value, given a bound on the slope",
	Abilities: abilities,
	Settings: []engine.Setting{
		childrenSetting("3"),
		{Key: "lipschitz", Min: 1e-100, Max: 1e100, Help: "most that the objective changes over one unit-cube length; the steepest slope seen if not set"},
		{Key: "exponent", Default: "1", Min: 0.1, Max: 2, Help: "power of the distance in that bound; 2 suits a smooth optimum"},
	},
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) {
		return newMethod(task, s.Number("children", 3), func(t *tree) {
			known, exponent := s.Number("lipschitz", 0), s.Number("exponent", 1)
			o := optimist{tree: t, split: t.cutLongest}
			o.width = func(i int32) float64 { return math.Pow(t.shape(i).radius, exponent) }
			o.estimate = func() float64 { return known }
			if known == 0 {
				o.estimate = func() float64 { return steepest(t, exponent) }
			}
			o.search()
		})
	},
}

// steepest is the largest slope between a node and its parent. Slopes over short distances are left
// out, since a jump or a little noise makes them grow without bound.
func steepest(t *tree, exponent float64) (slope float64) {
	const shortest = 0.02
	for i, n := range t.nodes {
		if n.state != engine.NodeMeasured || n.parent == none || !sequence.Usable(t.nodes[n.parent].value) {
			continue
		}
		distance := max(floats.Distance(t.point(int32(i)), t.point(n.parent), 1), shortest)
		slope = max(slope, math.Abs(n.value-t.nodes[n.parent].value)/math.Pow(distance, exponent))
	}
	return slope
}
