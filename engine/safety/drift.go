package safety

import "math"

const (
	// A reading stops vouching for its setting once a limit may have drifted by this share of its margin.
	staleShare = 0.25
	// The last leastValid measurements always do: they are the way back.
	leastValid = 10
	// driftBarrier is the least share of the barrier under drift. A limit that moves will cross a search
	// that stands on it.
	driftBarrier = 0.02
)

// ValidSince implements engine.Ageing, as of the last Sync.
func (s *Set) ValidSince() int {
	m := s.model
	if !m.Ready() || !m.Drifting() {
		return 0
	}
	memory := math.Inf(1)
	for _, p := range m.Constraints() {
		for k := range p.Readings {
			memory = min(memory, m.Memory(p, k, staleShare))
		}
	}
	return int(max(float64(m.Now())-max(memory, leastValid), 0))
}
