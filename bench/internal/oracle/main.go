// Command oracle serves a built-in problem to another optimiser, so that both see the same function.
//
//	oracle NAME SEED
//
// It prints one line of JSON with the bounds, the start and each knob's max_step. Each line of
// input is then a JSON array of settings. It is answered with the reading, noise and all, turned to be
// minimised, and with the true regret there.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/builtin"
)

type description struct {
	Bounds  [][2]float64 `json:"bounds"`
	Start   engine.Point `json:"start"`
	MaxStep []float64    `json:"max_step"`
}

func main() {
	if err := serve(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "oracle:", err)
		os.Exit(1)
	}
}

func serve(args []string) error {
	if len(args) != 2 {
		return errors.New("give a built-in problem and a seed")
	}
	seed, err := strconv.ParseUint(args[1], 10, 64)
	if err != nil {
		return err
	}
	def, err := builtin.New(args[0], seed)
	if err != nil {
		return err
	}
	about := description{Start: def.Problem.Start}
	for _, v := range def.Problem.Space {
		about.Bounds = append(about.Bounds, [2]float64{v.Low, v.High})
		about.MaxStep = append(about.MaxStep, v.MaxStep)
	}
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	task, evaluator := def.Problem.Task(def.Budget, seed), builtin.Evaluator(def, seed)
	err = out.Encode(about)
	for step := 1; err == nil; step++ {
		var x engine.Point
		err = in.Decode(&x)
		if err == nil {
			readings := evaluator.Measure(context.Background(), step, x).Readings
			err = out.Encode([]float64{task.Observe(x, readings, false).Y, def.Truth.At(step).Regret(&task, x)})
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
