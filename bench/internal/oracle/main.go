// Command oracle serves a built-in problem to another optimiser, so that both see the same function.
//
//	oracle NAME SEED
//
// It prints one line of JSON with the bounds, the start, each knob's max_step and the number of objectives. Each
// line of input is then a JSON array of settings, and gets an answer.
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
	Bounds     [][2]float64 `json:"bounds"`
	Start      engine.Point `json:"start"`
	MaxStep    []float64    `json:"max_step"`
	Objectives int          `json:"objectives"`
	Noisy      bool         `json:"noisy"`
}

type answer struct {
	// Values holds the objectives' readings, noise and all, turned to be minimised. Excesses holds the limits'.
	Values   []float64 `json:"values"`
	Excesses []float64 `json:"excesses"`
	// Regret is the true one there or, with several objectives, that of all the points so far.
	Regret float64 `json:"regret"`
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
	about := description{Start: def.Problem.Start, Objectives: len(def.Problem.Objectives()), Noisy: len(def.Truth.Noise) > 0}
	for _, v := range def.Problem.Space {
		about.Bounds = append(about.Bounds, [2]float64{v.Low, v.High})
		about.MaxStep = append(about.MaxStep, v.MaxStep)
	}
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	task, evaluator := def.Problem.Task(def.Budget, seed), builtin.Evaluator(def, seed)
	err = out.Encode(about)
	var points [][]float64
	for step := 1; err == nil; step++ {
		var x engine.Point
		if err = in.Decode(&x); err != nil {
			break
		}
		o, truth := task.Observe(x, evaluator.Measure(context.Background(), step, x).Readings, false), def.Truth.At(step)
		reply := answer{o.Values(), o.G, truth.Regret(&task, x)}
		if truly := truth.Observe(&task, x); def.Problem.Several() {
			points = append(points, truly.Values())
			reply.Regret = def.Truth.Missed(&task, points)
		}
		err = out.Encode(reply)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
