package model

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Transport estimates what some results would have read at other points of a space: each reading changes as a
// model of it does. Every result must have all the readings named. It returns them by result.
func Transport(ctx context.Context, space engine.Space, results []engine.Observation, to [][]float64, readings []engine.Part) ([][]float64, error) {
	m := NewParts(engine.Task{Space: space, Box: space.Box(nil, nil)}, readings, nil)
	m.window, m.schedule.Backlog = len(results)+1, 0
	from, moved := make([][]float64, len(results)), make([][]float64, len(results))
	for j, o := range results {
		o = m.task.Recall(o)
		m.Tell(o)
		from[j], moved[j] = o.X, append([]float64{o.Y}, o.G...)
	}
	if err := m.Sync(ctx); err != nil || !m.Ready() {
		return moved, err
	}
	for _, p := range m.processes {
		batch := p.At(slices.Concat(from, to))
		for k, r := range p.Readings {
			for j := range moved {
				moved[j][1+r] += batch.Belief(k, len(from)+j).Mean - batch.Belief(k, j).Mean
			}
		}
	}
	return moved, nil
}
