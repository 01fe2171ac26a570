package problemfile

import (
	"strings"
	"testing"
)

func TestAMultiknobThatCannotWorkIsRefused(t *testing.T) {
	const problem = `variables: {a: {domain: [0, 2], start: 1}, grid: {domain: [0, 2], step: 1}, loose: [0, 1]}
objectives: {y: minimize}
multiknobs: `
	for multiknobs, want := range map[string]string{
		"{m: {domain: [-1, 1]}}":                    "needs a domain and its moves",
		"{m: [-1, 1]}":                              "multiknob m",
		"{m: {domain: [1, 2], moves: {a: 1}}}":      "must take in 0",
		"{m: {domain: [-1, 1], moves: {aa: 1}}}":    "not among the variables",
		"{m: {domain: [-1, 1], moves: {a: 0}}}":     "moves no knob",
		"{m: {domain: [-1, 1], moves: {a: far}}}":   "the move of a",
		"{m: {domain: [-1, 1], moves: {grid: 1}}}":  "could not follow",
		"{m: {domain: [-1, 1], moves: {loose: 1}}}": "loose has none: give it a `start`",
		"{a: {domain: [-1, 1], moves: {a: 1}}}":     "both a multiknob and a variable",
	} {
		if _, err := Parse("p", []byte(problem+multiknobs), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", multiknobs, err)
		}
	}
}
