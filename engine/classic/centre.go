package classic

import (
	"context"
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/internal/sequence"
	"github.com/vernier/vernier/engine/model"
)

// centred is a search that averages readings into a moving centre. With noise it recommends that
// centre, since the lowest reading is only the luckiest.
type centred struct {
	*sequence.Method
	centre *centre
}

// centre follows the readings taken at a search's centre.
type centre struct {
	// noise is a reading's deviation; NaN until it is known.
	noise float64
	// held is the centre to recommend, which the search numbered restart found.
	held    *engine.Estimate
	restart int
}

func newCentred(task engine.Task, search func(*sequence.Run, *centre)) engine.Method {
	c := &centre{noise: task.Noise}
	return &centred{centre: c, Method: sequence.New(task, func(r *sequence.Run) {
		r.Repeat = c.noise > 0
		search(r, c)
	})}
}

func (m *centred) Best(ctx context.Context) (*engine.Estimate, error) {
	if err := m.CatchUp(ctx); err != nil {
		return nil, err
	}
	if m.centre.held != nil {
		return m.centre.held, nil
	}
	return m.Method.Best(ctx)
}

func (c *centre) exact() bool { return c.noise == 0 }

// note takes the reading at a centre. A search's later centre rests on more readings, so it is
// preferred unless it reads clearly worse; another search's must read better.
func (c *centre) note(r *sequence.Run, restart int, u []float64, y float64) {
	if math.IsNaN(c.noise) && sequence.Usable(y) {
		c.gauge(r, u, y)
	}
	if !(c.noise > 0) || !sequence.Usable(y) {
		return
	}
	const clearlyWorse = 4 // times the noise: about three deviations of a difference
	if c.held == nil || y < c.held.Mean || restart == c.restart && y < c.held.Mean+clearlyWorse*c.noise {
		c.held, c.restart = &engine.Estimate{X: r.Point(u), Belief: engine.Belief{Mean: y, SD: c.noise}}, restart
	}
}

// gauge measures a point again to learn the noise: once if the reading is the same, else three times.
func (c *centre) gauge(r *sequence.Run, u []float64, y float64) {
	r.Repeat, r.Why = true, "measure again to gauge the noise"
	readings := []float64{y}
	const repeats = 3
	for range repeats {
		if again := r.Measure(u); sequence.Usable(again) {
			readings = append(readings, again)
			c.noise = model.Summarise(readings, math.NaN()).Noise
			if c.exact() {
				break
			}
		}
	}
	r.Repeat = c.noise > 0
}
