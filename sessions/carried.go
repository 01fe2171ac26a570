package sessions

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/engine/transfer"
	"github.com/vernier/vernier/sessions/record"
)

// Carried is what a run took from earlier ones.
type Carried struct {
	// Sources names their journals, oldest first.
	Sources      []string
	Measurements int
	// Coupled counts the knobs of which it is known how they act together.
	Coupled int
	// Unused says why the search goes without them, if it does.
	Unused string
	// Best is the last one's recommendation, with NaN for a knob that it did not have; nil if it had none.
	Best engine.Point
}

// newCarried returns nil if the run began without earlier ones. The warnings are the method's.
func newCarried(r *record.Record, warnings []string) *Carried {
	runs := r.Header.Earlier
	if len(runs) == 0 {
		return nil
	}
	c := &Carried{Measurements: r.Task.Earlier.Count(), Best: record.ParseEarlier(r.Problem, runs[len(runs)-1].Best)}
	for _, run := range runs {
		c.Sources = append(c.Sources, run.Source)
	}
	for i, v := range r.Task.Space {
		if _, known := runs[len(runs)-1].Best[v.Name]; !known && c.Best != nil {
			c.Best[i] = math.NaN()
		}
		if r.Task.Coupling != nil && r.Task.Coupling[i][i] > 0 {
			c.Coupled++
		}
	}
	if spec, err := methods.Find(r.Chosen); err == nil && !methods.Recalls(spec, r.Settings) {
		c.Unused = r.Chosen + " has no use for them"
	} else if slices.ContainsFunc(warnings, transfer.Dropped) {
		c.Unused = "the machine seems to have changed too much"
	}
	return c
}

// String says where the run began, as a sentence.
func (c *Carried) String() string {
	text := fmt.Sprintf("It began from %d measurements of %s", c.Measurements, strings.Join(c.Sources, ", "))
	if c.Unused != "" {
		text += ", and went without them: " + c.Unused
	}
	return text + "."
}

// Moved is how far a knob's best setting lies from the earlier one; NaN if either is unknown, or the knob has no order.
func (c *Carried) Moved(space engine.Space, best *record.Best, knob int) float64 {
	if c.Best == nil || best == nil || space[knob].Labels != nil || !space.Active(knob, best.X) {
		return math.NaN()
	}
	return best.X[knob] - c.Best[knob]
}

// carriedJSON is public: see docs/earlier.md.
type carriedJSON struct {
	Sources      []string           `json:"sources"`
	Measurements int                `json:"measurements"`
	Used         bool               `json:"used"`
	Moved        map[string]float64 `json:"moved"`
}

func (c *Carried) json(space engine.Space, best *record.Best) *carriedJSON {
	if c == nil {
		return nil
	}
	out := &carriedJSON{c.Sources, c.Measurements, c.Unused == "", map[string]float64{}}
	for i, v := range space {
		if moved := c.Moved(space, best, i); engine.Finite(moved) {
			out.Moved[v.Name] = moved
		}
	}
	return out
}
