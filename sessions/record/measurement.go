package record

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
)

// Measurement is one recorded result, in the user's units. Unknown numbers are NaN.
type Measurement struct {
	// Index counts from 1, imported rows included.
	Index int
	// X is where the knobs were, in set-point terms. Reported is what the machine said of that: its
	// read-backs, or else the settings sent.
	X, Reported engine.Point
	Readings    map[string]float64
	// Objective is NaN if the measurement failed, and Failure then says why.
	Objective float64
	Failure   string
	// Partial is true if some of several objectives were not measured, which is no failure. Objective is then NaN.
	Partial bool
	// Crossed is true if a reading was past one of the Limits, which are those of its own time.
	Crossed  bool
	Limits   []engine.Limit
	Imported bool
	// Time is when the result came, and Why the phrase of its step.
	Time time.Time
	Why  string
	// Expected is what the model predicted of the objective beforehand.
	Expected engine.Belief
	// BestReading is the best feasible reading up to here. Regret is the true regret of the
	// recommendation after this result. RegretBound is the model's bound along the line then.
	BestReading, Regret, RegretBound float64
	// Delivered is a moving mean of the objective's readings up to here, without suspect ones.
	Delivered float64

	// An Excluded measurement keeps its Readings, but has no Objective and has not Crossed.
	Excluded bool
	// Fit is how it stands to the problem in force, and Misfit says why it is not Fits. One that is set aside is
	// Excluded too; WasExcluded then says whether it would be in any case.
	Fit         Fit
	Misfit      string
	WasExcluded bool
	// Former holds the settings that X cannot, since an amendment has dropped or changed their knobs or constants.
	Former map[string]Setting
	// Disproved is true of an imported row that the guard has excluded, even if that was undone since.
	Disproved bool
	// Suspect says why the method leaves the measurement out, if it does; it then has no Objective. Trusted
	// is true if the operator has overruled that.
	Suspect string
	Trusted bool
	// Original is nil unless the operator has corrected the readings.
	Original *Original
	Notes    []string
	// Changes are those made since the measurement before.
	Changes []Change
}

// Original is a result as it was measured.
type Original struct {
	Readings map[string]float64
	Failure  string
	Reported engine.Point
}

// Dismissed reports whether the operator or the guard has excluded the measurement.
func (m *Measurement) Dismissed() bool { return m.Excluded && (m.WasExcluded || !m.Fit.Aside()) }

func (m *Measurement) exclude(on bool) {
	m.Excluded, m.WasExcluded = on || m.Fit.Aside(), on && m.Fit.Aside()
}

// Settings names the settings as they were reported, with those that the problem no longer has.
func (m *Measurement) Settings(space engine.Space) map[string]any {
	values := space.Values(m.Reported)
	for name, setting := range m.Former {
		if values[name] = setting.Reported; setting.Reported == nil {
			delete(values, name)
		}
	}
	return values
}

// Stated is X with NaN for each setting that the problem cannot state, and that Former therefore holds.
func (m *Measurement) Stated(space engine.Space) engine.Point {
	if m.Former == nil {
		return m.X
	}
	x := slices.Clone(m.X)
	for i := range space {
		if _, former := m.Former[space[i].Name]; former {
			x[i] = math.NaN()
		}
	}
	return x
}

// FormerNames lists the knobs and constants that some measurements had, and that are not among the variables.
func FormerNames(space engine.Space, measurements []Measurement) []string {
	former := map[string]Setting{}
	for i := range measurements {
		maps.Copy(former, measurements[i].Former)
	}
	for i := range space {
		delete(former, space[i].Name)
	}
	return slices.Sorted(maps.Keys(former))
}

// LimitThen returns a limit as it stood at the measurement's time, and whether there was such a limit.
func (m *Measurement) LimitThen(limit engine.Limit) (engine.Limit, bool) {
	for _, then := range m.Limits {
		if then.Name == limit.Name && then.Upper == limit.Upper {
			return then, true
		}
	}
	return limit, false
}

// Heeded is the readings that the model is told: none, if the measurement is excluded.
func (m *Measurement) Heeded() map[string]float64 {
	if m.Excluded {
		return nil
	}
	return m.Readings
}

// Undone is the readings that the model would be told after an undo.
func (m *Measurement) Undone() map[string]float64 {
	if m.Excluded || m.Original == nil {
		return m.Readings
	}
	return m.Original.Readings
}

// Hides says which reading past a limit the model would lose, or see lessened, if it were told
// other readings for this measurement. It is empty if there is none.
func (m *Measurement) Hides(limits []engine.Limit, after map[string]float64) string {
	for _, limit := range slices.Concat(limits, m.Limits) {
		was, read := m.Heeded()[limit.Name]
		now, kept := after[limit.Name]
		if read && limit.Excess(was) > 0 && (!kept || limit.Excess(now) < limit.Excess(was)) {
			return DescribeReading(limit, was)
		}
	}
	return ""
}

// DescribeReading sets a reading against its limit: "loss read 12, above its limit of 10".
func DescribeReading(limit engine.Limit, reading float64) string {
	side := "below"
	if limit.Upper == (limit.Excess(reading) > 0) {
		side = "above"
	}
	return fmt.Sprintf("%s read %s, %s its limit of %s", limit.Name, engine.Rounded(reading, limit.Excess(reading)/10), side, engine.Text(limit.Bound))
}

// Crossed reports whether any excess over a limit is positive.
func Crossed(excess []float64) bool {
	return slices.ContainsFunc(excess, func(g float64) bool { return g > 0 })
}

// within reports whether every limit was read and held.
func within(excess []float64) bool {
	return !slices.ContainsFunc(excess, func(g float64) bool { return !(g <= 0) })
}

// DeliveryMemory is the number of measurements over which Delivered is averaged.
const DeliveryMemory = 20

// deliver sets the Delivered of the last of some measurements.
func deliver(all []Measurement) {
	m, before := &all[len(all)-1], math.NaN()
	if len(all) > 1 {
		before = all[len(all)-2].Delivered
	}
	switch {
	case m.Imported || math.IsNaN(m.Objective):
		m.Delivered = before
	case math.IsNaN(before):
		m.Delivered = m.Objective
	default:
		share := 1 / float64(min(len(all), DeliveryMemory))
		m.Delivered = (1-share)*before + share*m.Objective
	}
}
