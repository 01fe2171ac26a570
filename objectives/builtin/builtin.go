// Package builtin holds the simulated problems: the papers' test functions and made-up machines.
// A method is given only what a user would give it: ranges, limits and a start.
package builtin

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// Entry is a built-in problem as it is listed.
type Entry struct{ Name, Summary string }

// builder makes one instance of a problem; starts and hidden errors come from random.
type builder func(random *rand.Rand) *objectives.Definition

// family is a set of problems whose names share a pattern.
type family struct {
	listed []Entry
	// find returns nil for a name outside the family, and an error for one that is malformed.
	find func(name string) (builder, error)
}

var families = []family{beamlines, aresTasks, spills, machines, shiftMachines, days, instrumentMachines, driftingForms, valleys, harmless, peers, orbits, screens, fronts, paperSuites, testFunctions, bbobFunctions}

// Names lists the problems. Summaries mention the variants that a name allows.
func Names() []Entry {
	var entries []Entry
	for _, f := range families {
		entries = append(entries, f.listed...)
	}
	return entries
}

// Has reports whether the name is meant as a built-in problem. New may still refuse its size.
func Has(name string) bool {
	return slices.ContainsFunc(families, func(f family) bool {
		build, err := f.find(name)
		return build != nil || err != nil
	})
}

// New builds a problem. The same name and seed give the same problem.
func New(name string, seed uint64) (*objectives.Definition, error) {
	for _, f := range families {
		build, err := f.find(name)
		if err != nil {
			return nil, err
		}
		if build != nil {
			def := build(engine.Stream(seed^instanceKey, 0))
			def.Problem.Name, def.Truth.Name = name, name
			return def, nil
		}
	}
	return nil, fmt.Errorf("there is no built-in problem %q: `vernier list` shows them", name)
}

// These keys keep the simulation's random numbers apart from the method's.
const (
	instanceKey = 0x1e57a9ce << 32
	noiseKey    = 0x90153000 << 32
)
