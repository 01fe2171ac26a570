package sessions

import (
	"fmt"
	"math"
	"strings"

	"github.com/vernier/vernier/engine"
)

// DescribePoint writes settings on one line, exactly: "quad1=0.3, mode=fast".
func DescribePoint(space engine.Space, x engine.Point) string {
	parts := make([]string, len(space))
	for i := range space {
		parts[i] = space[i].Name + "=" + space[i].Text(x[i])
	}
	return strings.Join(parts, ", ")
}

// breach says why a measurement does not count as within the limits.
func (c *record) breach(m *Measurement) string {
	missing := ""
	for _, limit := range c.task.Limits {
		reading, ok := m.Readings[limit.Name]
		if ok && limit.Excess(reading) > 0 {
			return fmt.Sprintf("measurement %d crossed a limit: %s", m.Index, pastLimit(limit, reading))
		}
		if !ok && missing == "" {
			missing = limit.Name
		}
	}
	return fmt.Sprintf("measurement %d gave no reading of %s, so it does not count as safe", m.Index, missing)
}

func pastLimit(limit engine.Limit, reading float64) string {
	side := "below"
	if limit.Upper == (limit.Excess(reading) > 0) {
		side = "above"
	}
	return fmt.Sprintf("%s read %s, %s its limit of %s", limit.Name, engine.Rounded(reading, limit.Excess(reading)/10), side, engine.Text(limit.Bound))
}

func (c *record) explainUnsafeStart(e *engine.UnsafeStartError) error {
	const waysOut = "Enter a point of your own or start a new run from settings with more room, loosen the limit if it is too strict, or set `safe: false` to let the run cross limits while it searches"
	if c.lacksFoothold() {
		return errNoFoothold
	}
	limit := c.task.Limits[e.Limit]
	if math.IsNaN(e.Excess) {
		cause := ""
		if n := len(c.measurements); n > 0 && c.measurements[n-1].Failure != "" {
			cause = " (" + c.measurements[n-1].Failure + ")"
		}
		return fmt.Errorf("the start is not known to be safe: no reading of %s came%s. Make the evaluator report %s there, or start a new run from other settings", limit.Name, cause, limit.Name)
	}
	reading := pastLimit(limit, limit.Reading(e.Excess))
	if e.Readings > 1 {
		reading += fmt.Sprintf(" (mean of %d readings)", e.Readings)
	}
	if e.Excess <= 0 {
		return fmt.Errorf("the start is not known to be safe: %s, but too near it for the noise. %s", reading, waysOut)
	}
	return fmt.Errorf("%w: %s. %s", e, reading, waysOut)
}
