package space

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"
)

// linear is the rule weights·x − bound in its relation to 0, over the first knobs.
func linear(text string, relation Relation, bound float64, weights ...float64) Rule {
	knobs := make([]int, len(weights))
	for i := range knobs {
		knobs[i] = i
	}
	return Rule{text, relation, Expression{knobs, func(x []float64) float64 { return floats.Dot(weights, x) - bound }}, weights, nil}
}

func mixture(parts int, step float64) Domain {
	s := slices.Repeat(Space{{Name: "part", High: 100, Step: step}}, parts)
	return s.Domain(Rules{linear("sum", Zero, 100, slices.Repeat([]float64{1}, parts)...)})
}

// The projection onto a simplex has a closed form: subtract one threshold, and cut off at 0 (Held et al., 1974).
func TestNearestMixtureIsTheClosedForm(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.SliceOfN(rapid.Float64Range(0, 100), 2, 12).Draw(t, "x")
		sum, threshold := 0.0, math.Inf(-1)
		for k, largest := range slices.Backward(slices.Sorted(slices.Values(x))) {
			sum += largest
			threshold = max(threshold, (sum-100)/float64(len(x)-k))
		}
		got := mixture(len(x), 0).Nearest(x)
		for i := range x {
			if want := max(x[i]-threshold, 0); got == nil || math.Abs(got[i]-want) > 1e-8 {
				t.Fatalf("got %v, want %v for part %d", got, want, i)
			}
		}
	})
}

func TestFindAgreesWithCountingThroughAGrid(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := slices.Repeat(Space{{Name: "n", High: 6, Step: 1}}, 3)
		whole := func(least, most int) float64 { return float64(rapid.IntRange(least, most).Draw(t, "n")) }
		a, b := []float64{whole(1, 5), whole(-3, 5), whole(1, 5)}, []float64{whole(-3, 3), whole(1, 3), whole(-3, 3)}
		total, bound := whole(0, 30), whole(-5, 10)
		keeps := func(x Point) bool { return floats.Dot(a, x) == total && floats.Dot(b, x) < bound }
		exists := false
		for n := range 7 * 7 * 7 {
			exists = exists || keeps(Point{float64(n % 7), float64(n / 7 % 7), float64(n / 49)})
		}
		d := s.Domain(Rules{linear("equal", Zero, total, a...), linear("below", BelowZero, bound, b...)})
		found := d.search(Point{whole(0, 6), whole(0, 6), whole(0, 6)}, findEffort/20)
		if exists != (found != nil) || found != nil && (!keeps(found) || !slices.Equal(s.Round(found), found)) {
			t.Fatalf("found %v, though it is %v that a setting exists", found, exists)
		}
	})
}

func TestFindNamesOnlyTheRulesInConflict(t *testing.T) {
	s := Space{{Name: "a", High: 1}, {Name: "b", High: 1}}
	_, err := s.Domain(Rules{linear("idle", AtMostZero, 1, 1, -1), linear("low", AtMostZero, 0.5, 1, 1), linear("high", AtMostZero, -0.6, -1, 0)}).Find(nil)
	if err == nil || !strings.Contains(err.Error(), `the rules "low" and "high" together, with a from 0 to 1`) {
		t.Fatal(err)
	}
}

// Each part of a uniform mixture of n follows Beta(1, n−1).
func TestStirredMixturesAreUniform(t *testing.T) {
	const parts, draws = 10, 2000
	d, random := mixture(parts, 0), rand.New(rand.NewPCG(1, 2))
	var firsts []float64
	for range draws {
		u := make([]float64, parts)
		u[0], u[1] = 1, random.Float64()/100 // in a corner
		firsts = append(firsts, d.Stir(u)[0])
	}
	mean, deviation := stat.MeanStdDev(firsts, nil)
	if want := math.Sqrt((parts - 1.0) / (parts * parts * (parts + 1))); math.Abs(mean-0.1) > 0.015 || math.Abs(deviation-want) > 0.015 {
		t.Errorf("the first part is %.3f ± %.3f, want 0.1 ± %.3f", mean, deviation, want)
	}
}

func TestADeflectedLineLiesWithinTheRulesAsFarAsItsReach(t *testing.T) {
	d := mixture(4, 0)
	d.Rules = append(d.Rules, linear("order", AtMostZero, 0, 1, -1))
	rapid.Check(t, func(t *rapid.T) {
		u := d.Snap(rapid.SliceOfN(rapid.Float64Range(0, 1), 4, 4).Draw(t, "u"))
		direction := d.Deflect(u, rapid.SliceOfN(rapid.Float64Range(-1, 1), 4, 4).Draw(t, "direction"), 1e-3)
		room := 1.0
		for i, towards := range direction {
			if towards < 0 {
				room = min(room, -u[i]/towards)
			}
		}
		reach := d.Reach(u, direction, room)
		end := floats.AddScaledTo(make([]float64, 4), u, reach, direction)
		if reach < 1e-4 || math.Abs(floats.Sum(end)-1) > 1e-9 || end[0] > end[1]+1e-9 || reach < room && end[0] < end[1]-1e-9 {
			t.Fatalf("from %v along %v the line reaches %v", u, direction, end)
		}
	})
}

func TestARoundingErrorBreaksNoSumButDoesBreakAComparison(t *testing.T) {
	s := Space{{Name: "a", High: 1}, {Name: "b", High: 1}}
	if sum := (Rules{linear("sum", AtMostZero, 0.3, 1, 1)}); !sum.Hold(s, Point{0.1, 0.2}) || sum.Hold(s, Point{0.1, 0.2 + 1e-12}) {
		t.Error("0.1 + 0.2 <= 0.3 must hold, and no more")
	}
	if order := (Rules{linear("order", AtMostZero, 0, 1, -1)}); order.Hold(s, Point{math.Nextafter(0.3, 1), 0.3}) {
		t.Error("a <= b must be exact")
	}
}
