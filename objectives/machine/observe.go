package machine

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/vernier/vernier/objectives"
)

// Observation is a channel as it was found.
type Observation struct {
	Name string
	Value
	// Description is nil unless the port is a control system.
	Description *Description
	// Protected says why a knob cannot be set.
	Protected error
	// Updated says that its stamp or its value changed. Rate is in stamps a second, and 0 if no second one was seen.
	Updated bool
	Rate    float64
}

// Observe reads all the channels of a problem, and sets none. It watches a control system until each
// reading that must update has done so, or a run would call it stale.
func Observe(ctx context.Context, def *objectives.Definition, port Port) []Observation {
	def = withOwnReadbacks(def, port)
	awaited := slices.DeleteFunc(def.MeasuredNames(), func(name string) bool { return !mustUpdate(def, name) })
	seen := ObserveChannels(ctx, port, def.ChannelNames(), awaited, def.Patience())
	if control, ok := port.(ControlSystem); ok {
		knobs := anySettings(def)[:len(def.RealKnobs())]
		for i, err := range control.Protected(ctx, knobs) {
			seen[slices.IndexFunc(seen, func(o Observation) bool { return o.Name == knobs[i].Name })].Protected = err
		}
	}
	return seen
}

const (
	// shortestObservation shows the rate of any channel that updates once a second or more.
	shortestObservation = 1200 * time.Millisecond
	// observationPause is short beside the quickest standard scan, for records that keep their value.
	observationPause = 40 * time.Millisecond
)

// ObserveChannels watches until each awaited channel has updated or failed, or patience has run out.
func ObserveChannels(ctx context.Context, port Port, names, awaited []string, patience time.Duration) []Observation {
	seen := make([]Observation, len(names))
	control, watched := port.(ControlSystem)
	updates := stamps{byName: map[string][]time.Time{}}
	if watched {
		control.Watch(updates.add)
	}
	for began := time.Now(); ; sleep(ctx, observationPause) {
		waiting := false
		for i, value := range port.Get(ctx, names) {
			updates.add(names[i], value)
			rate, before := updates.rate(names[i]), seen[i]
			updated := before.Updated || rate > 0 || before.Text != "" && value.Err == nil && value.updates(before.Value)
			seen[i] = Observation{Name: names[i], Value: value, Updated: updated, Rate: rate}
			waiting = waiting || !updated && value.Err == nil && slices.Contains(awaited, names[i])
		}
		elapsed := time.Since(began)
		if !watched || ctx.Err() != nil || elapsed > shortestObservation && (!waiting || elapsed > patience) {
			break
		}
	}
	for i := 0; watched && i < len(names); i++ {
		seen[i].Description = new(control.Describe(names[i]))
	}
	return seen
}

// stamps collects the distinct stamps of channels, in order.
type stamps struct {
	mutex  sync.Mutex
	byName map[string][]time.Time
}

func (s *stamps) add(name string, value Value) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	i, known := slices.BinarySearchFunc(s.byName[name], value.Stamp, time.Time.Compare)
	if !known && !value.Stamp.IsZero() && !value.Undefined {
		s.byName[name] = slices.Insert(s.byName[name], i, value.Stamp)
	}
}

// rate goes by the server's clock alone.
func (s *stamps) rate(name string) float64 {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	times := s.byName[name]
	if len(times) < 2 {
		return 0
	}
	return float64(len(times)-1) / times[len(times)-1].Sub(times[0]).Seconds()
}
