// Command timing times one piece of Vernier's work and prints seconds as JSON.
//
//	timing kernels
//	timing METHOD PROBLEM STEPS
//	timing METHOD sphere-D STEPS    the engine alone, on a function that costs nothing
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/linalg"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
)

type figures map[string]any

func main() {
	result, err := measure(os.Args[1:])
	if err == nil {
		err = json.NewEncoder(os.Stdout).Encode(result)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "timing:", err)
		os.Exit(1)
	}
}

func measure(args []string) (figures, error) {
	if slices.Equal(args, []string{"kernels"}) {
		return kernels(), nil
	}
	if len(args) != 3 {
		return nil, errors.New("give `kernels`, or a method, a problem and a number of steps")
	}
	steps, err := strconv.Atoi(args[2])
	if err != nil {
		return nil, err
	}
	if size, ok := strings.CutPrefix(args[1], "sphere-"); ok {
		dim, err := strconv.Atoi(size)
		if err != nil {
			return nil, err
		}
		return engineAlone(args[0], dim, steps)
	}
	return wholeRun(args[0], args[1], steps)
}

// kernels returns the quickest of 20 factorisations at n = 1000, and of solves for 128 right sides.
func kernels() figures {
	const n = 1000
	random := rand.New(rand.NewPCG(1, 2))
	a, sides, factor, solved := linalg.New(n, n), linalg.New(n, 128), linalg.New(n, n), linalg.New(n, 128)
	for _, data := range [][]float64{a.Data, sides.Data} {
		for i := range data {
			data[i] = random.Float64()
		}
	}
	for i := range n {
		a.Set(i, i, n)
	}
	quickest := func(work, from linalg.Matrix, do func()) float64 {
		least := time.Hour
		for range 20 {
			copy(work.Data, from.Data)
			began := time.Now()
			do()
			least = min(least, time.Since(began))
		}
		return least.Seconds()
	}
	cholesky := quickest(factor, a, func() { linalg.Cholesky(factor) })
	return figures{"cholesky": cholesky, "solve": quickest(solved, sides, func() { linalg.SolveLower(factor, solved) })}
}

// stopwatch notes the time between measurements, which is all that Vernier does for a step: the
// fits, the proposal, the guard and the recommendation.
type stopwatch struct {
	objectives.Evaluator
	since time.Time
	steps []float64
}

func (s *stopwatch) Measure(ctx context.Context, step int, x engine.Point) objectives.Result {
	s.steps = append(s.steps, time.Since(s.since).Seconds())
	defer func() { s.since = time.Now() }()
	return s.Evaluator.Measure(ctx, step, x)
}

func wholeRun(method, problem string, steps int) (figures, error) {
	def, err := builtin.New(problem, 1)
	if err != nil {
		return nil, err
	}
	watch := &stopwatch{Evaluator: builtin.Evaluator(def, 1), since: time.Now()}
	run, err := sessions.Start(sessions.Config{Definition: def, Method: method, Budget: steps, Seed: 1, Evaluator: watch})
	if err != nil {
		return nil, err
	}
	_, err = run.Wait()
	return figures{"steps": watch.steps}, err
}

func engineAlone(method string, dim, steps int) (figures, error) {
	problem := engine.Problem{Space: slices.Repeat(engine.Space{{High: 1}}, dim), Objective: engine.Objective{Name: "f"}, Noise: map[string]float64{"f": 0}}
	plan, err := methods.Choose(method, problem.Task(steps, 1), nil)
	if err != nil {
		return nil, err
	}
	m, err := plan.New()
	if err != nil {
		return nil, err
	}
	began := time.Now()
	for range steps {
		p, err := m.Ask(context.Background())
		if err != nil {
			return nil, err
		}
		y := 0.0
		for _, x := range p.X {
			y += (x - 0.3) * (x - 0.3)
		}
		m.Tell(engine.Observation{X: p.X, Y: y})
	}
	return figures{"total": time.Since(began).Seconds()}, nil
}
