package tune_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/vernier/vernier/tune"
)

// Run calls a Go function until the budget is spent.
func ExampleRun() {
	problem, err := tune.NewProblem(tune.Spec{
		Variables: []tune.Variable{{Name: "x", Low: -5, High: 5}, {Name: "n", Low: 1, High: 8, Step: 1}},
		Objective: "cost",
	})
	if err != nil {
		log.Fatal(err)
	}
	measure := func(_ context.Context, p tune.Point) (tune.Readings, error) {
		return tune.Readings{"cost": math.Pow(p.Float("x")-2, 2) + math.Pow(p.Float("n")-3, 2) + 10}, nil
	}
	result, err := tune.Run(context.Background(), problem, measure, tune.Options{Budget: 40, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x=%.1f n=%d cost=%.1f\n", result.Best["x"], result.Best["n"], result.Objective)
	// Output: x=2.0 n=3 cost=10.0
}

// A constraint makes the run a safe one. Here the output would peak at 8, but the heat passes its
// limit at 6.
func ExampleTuner() {
	ctx := context.Background()
	problem, err := tune.NewProblem(tune.Spec{
		Variables:   []tune.Variable{{Name: "current", Low: 0, High: 10, Start: 1, MaxStep: 0.5}},
		Objective:   "output",
		Maximize:    true,
		Constraints: []tune.Constraint{{Name: "heat", High: new(60.0)}},
	})
	if err != nil {
		log.Fatal(err)
	}
	tuner, err := tune.Open(ctx, problem, tune.Options{Budget: 60, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	defer tuner.Close()
	for {
		question, err := tuner.Ask(ctx)
		if errors.Is(err, tune.ErrDone) {
			break
		}
		if err != nil {
			log.Fatal(err)
		}
		current := question.X.Float("current")
		if err := tuner.Tell(question.ID, tune.Readings{"output": current * (16 - current), "heat": 10 * current}); err != nil {
			log.Fatal(err)
		}
	}
	result, err := tuner.Result(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("current=%.0f, %d readings past the limit\n", result.Best["current"], result.Violations)
	// Output: current=6, 0 readings past the limit
}

// A run with a journal goes on where it stopped, and repeats no measurement.
func ExampleRun_resume() {
	dir, err := os.MkdirTemp("", "tune")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	problem, err := tune.LoadProblem("testdata/oven.yaml")
	if err != nil {
		log.Fatal(err)
	}
	calls := 0
	measure := func(_ context.Context, p tune.Point) (tune.Readings, error) {
		calls++
		return tune.Readings{"yield": 90 - math.Pow(p.Float("temperature")-180, 2)/100}, nil
	}
	for _, budget := range []int{10, 25} {
		options := tune.Options{Journal: filepath.Join(dir, "oven.jsonl"), Budget: budget}
		result, err := tune.Run(context.Background(), problem, measure, options)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.Evaluations, "measurements from", calls, "calls")
	}
	// Output:
	// 10 measurements from 10 calls
	// 25 measurements from 25 calls
}
