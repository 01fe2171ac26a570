package evaluators

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/machine"
	"github.com/vernier/vernier/objectives/machine/epics"
)

// NewChannels builds the evaluator of a machine whose knobs stand at run.Present.
func NewChannels(def *objectives.Definition, run Run) (objectives.Evaluator, error) {
	lines := &logger{sink: run.Log}
	port, err := openPort(context.Background(), def, lines)
	if err != nil {
		return nil, err
	}
	return machine.New(def, port, run.Present, machine.Reports{Log: lines.print, Awaiting: run.Awaiting}), nil
}

// Survey is machine.Survey on the definition's own port.
func Survey(ctx context.Context, def *objectives.Definition) (*objectives.Definition, error) {
	port, err := openPort(ctx, def, &logger{})
	if err != nil {
		return nil, err
	}
	defer port.Close()
	return machine.Survey(ctx, def, port)
}

// Inspection is a machine's channels, with what Survey returns.
type Inspection struct {
	Channels []machine.Observation
	Surveyed *objectives.Definition
	Refusal  error
}

// Inspect reads everything and sets nothing.
func Inspect(ctx context.Context, def *objectives.Definition) (found Inspection, _ error) {
	survey := sync.OnceFunc(func() { found.Surveyed, found.Refusal = Survey(ctx, def) })
	if def.Evaluator.Channels.EPICS {
		go survey() // Both may wait long for the same channel. A user's programs are never run side by side.
	}
	port, err := openPort(ctx, def, &logger{})
	if err == nil {
		found.Channels = machine.Observe(ctx, def, port)
		port.Close()
	}
	survey()
	return found, err
}

func openPort(ctx context.Context, def *objectives.Definition, log *logger) (machine.Port, error) {
	spec := def.Evaluator.Channels
	if spec.EPICS {
		return epics.Connect(ctx, def, os.Getenv)
	}
	for _, argv := range [][]string{spec.Set, spec.Get} {
		if err := findProgram(def, argv); err != nil {
			return nil, err
		}
	}
	return machine.Commands{Definition: def, Run: caller{def, log}.run}, nil
}

// caller runs a machine's set and get.
type caller struct {
	def *objectives.Definition
	log *logger
}

// run returns the last line that the program printed.
func (c caller) run(ctx context.Context, argv []string, values map[string]any) (last string, err error) {
	if ctx.Err() != nil {
		return "", errStopped
	}
	limited := ctx
	if limit := c.def.Evaluator.Timeout; limit > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	p, err := start(c.def.Program(argv, values), c.log, func(line string) { last = tidy(line) })
	if err != nil {
		return "", err
	}
	p.stdin.w.Close()
	var reason string
	select {
	case <-p.exited:
		reason = p.exitFailure()
	case <-limited.Done():
		reason = fmt.Sprintf("timed out after %s", c.def.Evaluator.Timeout)
		if ctx.Err() != nil {
			reason = "it was stopped"
		}
	}
	p.stop()
	switch {
	case reason == "":
		return last, nil
	case p.lastError.Load() == nil && last != "":
		return "", errors.New(quote(clip(last, maxReason), reason))
	}
	return "", errors.New(p.explain(reason))
}
