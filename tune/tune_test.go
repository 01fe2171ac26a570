package tune_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/vernier/vernier/tune"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func bowl(t *testing.T, maxStep float64, constraints ...tune.Constraint) *tune.Problem {
	problem, err := tune.NewProblem(tune.Spec{
		Variables: []tune.Variable{{Name: "a", High: 10, Start: 1, MaxStep: maxStep}, {Name: "b", High: 10, Start: 1, MaxStep: maxStep}},
		Objective: "y", Constraints: constraints,
	})
	must(t, err)
	return problem
}

func depth(p tune.Point) float64 { return math.Pow(p.Float("a")-7, 2) + math.Pow(p.Float("b")-4, 2) }

// reopening measures through a new Tuner for each ask and each tell, as the commands do.
func reopening(t *testing.T, problem *tune.Problem, options tune.Options, measure func(tune.Point) tune.Readings) (points []tune.Point) {
	options.Journal = filepath.Join(t.TempDir(), "run.jsonl")
	for {
		tuner, err := tune.Open(t.Context(), problem, options)
		must(t, err)
		question, err := tuner.Ask(t.Context())
		must(t, tuner.Close())
		if errors.Is(err, tune.ErrDone) {
			return points
		}
		must(t, err)
		points = append(points, question.X)
		tuner, err = tune.Open(t.Context(), nil, tune.Options{Journal: options.Journal})
		must(t, err)
		must(t, tuner.Tell(question.ID, measure(question.X)))
		must(t, tuner.Close())
	}
}

func TestReopenedWalksReachTheSameGoals(t *testing.T) {
	for _, method := range []string{"soo", "cma-es", "random"} {
		problem, options := bowl(t, 2), tune.Options{Method: method, Budget: 25, Seed: 3}
		var want []tune.Point
		_, err := tune.Run(t.Context(), problem, func(_ context.Context, p tune.Point) (tune.Readings, error) {
			want = append(want, p)
			return tune.Readings{"y": depth(p)}, nil
		}, options)
		must(t, err)
		got := reopening(t, problem, options, func(p tune.Point) tune.Readings { return tune.Readings{"y": depth(p)} })
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s reopened:\n%v\nin one piece:\n%v", method, got, want)
		}
	}
}

func TestReopenedSafeRunRetreats(t *testing.T) {
	const spike = 12
	count := 0
	points := reopening(t, bowl(t, 0.5, tune.Constraint{Name: "g", High: new(20.0)}), tune.Options{Budget: 20, Seed: 1}, func(p tune.Point) tune.Readings {
		if count++; count == spike {
			return tune.Readings{"y": 1000, "g": 25}
		}
		return tune.Readings{"y": depth(p), "g": p.Float("a")}
	})
	if len(points) != 20 || points[0].Float("a") != 1 {
		t.Fatalf("want 20 points from the start, got %v", points)
	}
	for i := 1; i < len(points); i++ {
		for name := range points[i] {
			if step := math.Abs(points[i].Float(name) - points[i-1].Float(name)); step > 0.5 {
				t.Errorf("point %d moves %s by %v", i+1, name, step)
			}
		}
	}
	if reflect.DeepEqual(points[spike], points[spike-1]) {
		t.Errorf("the run stayed at %v after crossing its limit there", points[spike])
	}
}

func TestPanicReachesTheCallerAndLosesNothing(t *testing.T) {
	options := tune.Options{Journal: filepath.Join(t.TempDir(), "run.jsonl"), Method: "random"}
	var last tune.Point
	calls := 0
	func() {
		defer func() {
			if cause := recover(); cause != "boom" {
				t.Errorf("recovered %v", cause)
			}
		}()
		tune.Run(t.Context(), bowl(t, 0), func(_ context.Context, p tune.Point) (tune.Readings, error) {
			if calls++; calls == 3 {
				last = p
				panic("boom")
			}
			return tune.Readings{"y": 1}, nil
		}, options)
	}()
	tuner, err := tune.Open(t.Context(), nil, options)
	must(t, err)
	defer tuner.Close()
	if question, err := tuner.Ask(t.Context()); err != nil || question.ID != 3 || !reflect.DeepEqual(question.X, last) {
		t.Errorf("got %v, %v; want question 3 at %v", question, err, last)
	}
}

func TestRunEndsEarly(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for _, c := range []struct {
		readings    tune.Readings
		err         error
		want        string
		evaluations int
	}{
		{nil, errors.New("no beam"), "no beam: 5 measurements in a row failed", 5},
		{tune.Readings{"y": math.NaN()}, nil, "y is NaN", 5},
		{tune.Readings{"Y": 1}, nil, `no reading or variable "Y"`, 0},
		{nil, nil, "objective is missing", 0},
		{nil, context.Canceled, "context canceled", 0},
	} {
		result, err := tune.Run(ctx, bowl(t, 0), func(context.Context, tune.Point) (tune.Readings, error) {
			if c.err == context.Canceled {
				cancel()
			}
			return c.readings, c.err
		}, tune.Options{Method: "random"})
		if err == nil || !strings.Contains(err.Error(), c.want) || result.Evaluations != c.evaluations || result.Best != nil {
			t.Errorf("got %+v, %v; want %q after %d", result, err, c.want, c.evaluations)
		}
	}
}

func TestBadSpecs(t *testing.T) {
	x := tune.Variable{Name: "x", High: 1}
	for want, spec := range map[string]tune.Spec{
		"variables": {Objective: "y"},
		"name":      {Variables: []tune.Variable{x}},
		`"x"`:       {Variables: []tune.Variable{x, x}, Objective: "y"},
		"finite":    {Variables: []tune.Variable{{Name: "x", High: math.Inf(1)}}, Objective: "y"},
		"heat":      {Variables: []tune.Variable{x}, Objective: "y", Constraints: []tune.Constraint{{Name: "heat"}}},
	} {
		if _, err := tune.NewProblem(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a word of %s", err, want)
		}
	}
}

func TestRunWaitsForAMachineThatIsNotReady(t *testing.T) {
	path := filepath.Join(t.TempDir(), "p.yaml")
	os.WriteFile(path, []byte("variables: {x: [0, 1]}\nobjectives: {y: minimize}\nevaluator: {retry: 1ms, give_up: 2s}\n"), 0o600)
	problem, err := tune.LoadProblem(path)
	if err != nil {
		t.Fatal(err)
	}
	calls := 0
	result, err := tune.Run(t.Context(), problem, func(context.Context, tune.Point) (tune.Readings, error) {
		calls++
		if calls > 3 && calls <= 12 {
			return nil, fmt.Errorf("no beam: %w", tune.ErrNotReady)
		}
		return tune.Readings{"y": 1}, nil
	}, tune.Options{Budget: 8})
	if err != nil || result.Evaluations != 8 || result.Void != 9 || result.Failed != 0 {
		t.Errorf("got %+v, %v", result, err)
	}
}
