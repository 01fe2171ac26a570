package evaluators

import (
	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
)

// Run is what an evaluator may need to know of its run.
type Run struct {
	// Seed keys a simulation's noise.
	Seed uint64
	// Name is the same for a run and its resumptions, and differs for any other.
	Name string
	// Present is where the knobs stand, if the evaluator reads its settings.
	Present engine.Point
	// Log gets what programs print beside their replies, from any goroutine.
	Log func(line string)
	// Awaiting is told, from any goroutine, what a long measurement of a machine waits for, and "" once it has ended.
	Awaiting func(what string)
}

// Open builds the evaluator that a definition calls for. It is nil if a person measures.
func Open(def *objectives.Definition, run Run) (objectives.Evaluator, error) {
	switch spec := def.Evaluator; {
	case spec.Manual:
		return nil, nil
	case def.Truth != nil:
		return builtin.Evaluator(def, run.Seed), nil
	case spec.Slurm != nil:
		return NewSlurm(def, run.Name, run.Log)
	case spec.Channels != nil:
		return NewChannels(def, run)
	}
	return New(def, run.Log)
}
