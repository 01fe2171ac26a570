package sessions

import (
	"maps"

	"github.com/vernier/vernier/sessions/journal"
)

// Announce says in what context the next measurements will be taken. It holds until they are answered.
func (r *CallerRun) Announce(values map[string]float64) error {
	c := r.loop.core
	if err := c.record.CheckContext(values); err != nil || len(values) == 0 || maps.Equal(values, c.record.Announced) {
		return err
	}
	r.loop.step(announced{maps.Clone(values)})
	return r.fault()
}

type announced struct{ values map[string]float64 }

func (e announced) apply(c *core) {
	c.write(journal.Entry{Kind: journal.Context, Readings: e.values})
	c.rebuild()
}
