package sessions

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/record"
)

// campaign takes a problem through some plates. Each is asked for in two halves, of a method that is built anew.
// The plates returned leave out the repeats of a surprising reading.
func campaign(t *testing.T, problem string, plates, size int, measure func(engine.Point) float64) (all [][]engine.Point, best *record.Best) {
	def, err := problemfile.Parse("p.yaml", []byte(problem+"objectives: {y: minimize}\n"), "")
	if err != nil {
		t.Fatal(err)
	}
	header, _, err := Config{Definition: def, Budget: plates * size, Seed: 1}.Header()
	if err != nil {
		t.Fatal(err)
	}
	r := record.New("", header, def)
	for range plates {
		var run *CallerRun
		var moves []*record.Move
		for _, count := range []int{size / 2, size} {
			if run, err = OpenForCaller(r, nil, Amendments{Parallel: count}, nil); err == nil {
				moves, err = run.Next(t.Context(), count)
			}
			if err != nil || len(moves) != count {
				t.Fatalf("asked for %d, and got %d: %v", count, len(moves), err)
			}
			defer run.Close()
		}
		var plate []engine.Point
		for _, move := range moves {
			if !strings.Contains(move.Why, "surprise") {
				plate = append(plate, move.X)
			}
			run.Answer(move.ID, objectives.Result{Readings: map[string]float64{"y": measure(move.X)}})
		}
		summary, _ := run.Summary(t.Context())
		all, best = append(all, plate), summary.Best
	}
	return all, best
}

func TestAKnobHasOneSettingForAPlateAndIsStillTuned(t *testing.T) {
	const problem = "variables: {oven: {domain: [100, 200], per_batch: true, start: 150}, a: [0, 1], b: [0, 1]}\nrules: [a + b <= 1.2]\n"
	plates, best := campaign(t, problem, 6, 4, func(x engine.Point) float64 {
		return math.Pow((x[0]-170)/50, 2) + math.Pow(x[1]-0.3, 2) + math.Pow(x[2]-0.6, 2)
	})
	for _, plate := range plates {
		for _, x := range plate[1:] {
			if x[0] != plate[0][0] || x[1] == plate[0][1] && x[2] == plate[0][2] {
				t.Errorf("a plate holds %v", plate)
			}
		}
	}
	if math.Abs(best.X[0]-170) > 10 {
		t.Errorf("the best is %v, after %v", best.X, plates)
	}
}

func TestPlatesFindOneOfTheBestOfManyCandidates(t *testing.T) {
	f := func(x engine.Point) float64 { return math.Hypot(math.Hypot(x[0]-0.2, x[1]-0.7), x[2]-0.5) }
	random, rows := rand.New(rand.NewPCG(1, 2)), map[[3]float64]bool{}
	var table strings.Builder
	for range 5000 {
		x := [3]float64{random.Float64(), random.Float64(), random.Float64()}
		rows[x] = true
		fmt.Fprintf(&table, `%v,%v,%v\n`, x[0], x[1], x[2])
	}
	problem := "variables: {a: [0, 1], b: [0, 1], c: [0, 1]}\nevaluator: {manual: true}\ncandidates: {csv: \"a,b,c\\n" + table.String() + "\"}\n"
	plates, best := campaign(t, problem, 4, 6, f)
	for _, plate := range plates {
		for _, x := range plate {
			if !rows[[3]float64(x)] {
				t.Errorf("%v is no row, or was asked for twice", x)
			}
			delete(rows, [3]float64(x))
		}
	}
	better := 0
	for x := range rows {
		if f(x[:]) < best.Objective {
			better++
		}
	}
	if better > 10 { // of 24 rows drawn at random, the best would be about the 200th
		t.Errorf("%d rows are better than %v", better, best.X)
	}
}
