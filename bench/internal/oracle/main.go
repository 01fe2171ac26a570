// Command oracle serves a built-in problem to another optimiser, so that both see the same function.
//
//	oracle NAME SEED
//
// It prints the bounds as one line of JSON. Each line of input is then a JSON array of settings, and
// is answered with the true regret there.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/builtin"
)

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
	var bounds [][2]float64
	for _, v := range def.Problem.Space {
		bounds = append(bounds, [2]float64{v.Low, v.High})
	}
	in, out, objective := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout), def.Problem.Objective
	for err = out.Encode(bounds); err == nil; {
		var x engine.Point
		if err = in.Decode(&x); err == nil {
			err = out.Encode(objective.Orient(def.Truth.Readings(x)[objective.Name] - def.Truth.Optimum))
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
