package health

import (
	"cmp"
	"math"
	"slices"
)

// Some results are believed only for want of anything to compare them with. These find them later.

// oddRepeats returns the glitches among the repeats of the first point, while the run is young.
func (h *history) oddRepeats() (found []finding) {
	const fewest, lastReview = 5, 12
	if h.count < fewest || h.count > lastReview || h.repeats.Exact() {
		return nil
	}
	repeats := slices.DeleteFunc(slices.Clone(h.recent), func(r *result) bool { return !samePlace(r, h.recent[0]) })
	for _, s := range h.sensors {
		if s.objective == nil || len(repeats) < fewest {
			continue
		}
		for _, r := range standingOut(s, repeats) {
			found = append(found, finding{r, s})
		}
	}
	return found
}

// standingOut returns the one or two repeats that lie far from the rest.
func standingOut(s *sensor, repeats []*result) []*result {
	// One must lie glitchRanges times the range of four or more others from them, which noise does about
	// once in 300 times. Two must lie four times as far.
	const glitchRanges = 7
	middle := median(s.series(repeats))
	slices.SortStableFunc(repeats, func(a, b *result) int { return cmp.Compare(math.Abs(s.of(a)-middle), math.Abs(s.of(b)-middle)) })
	for count := 2; count > 0; count-- {
		rest, far := s.series(repeats[:len(repeats)-count]), repeats[len(repeats)-count:]
		low, high := slices.Min(rest), slices.Max(rest)
		gap := max(low-s.of(far[0]), s.of(far[0])-high)
		protected := slices.ContainsFunc(far, func(r *result) bool { return r.Trusted || crossed(r.Observation) })
		if high > low && gap > float64(count*count)*glitchRanges*(high-low) && !protected {
			return far
		}
	}
	return nil
}

// loneBest returns, with an alarm, one of the best results if the search has not come near it again; else
// nil. Where the model knew little, a glitch may have passed for a discovery.
func (h *history) loneBest() *result {
	// A reading stands alone if, patience results later, it leads the best of the others by the share
	// loneShare of that one's lead over the median. The others leave out the best mostGlitches of all.
	const patience, loneShare, mostGlitches = 6, 0.5, 0.05
	if h.task.Safe || h.task.Context != nil || h.repeats.Exact() || h.count%patience != 0 || h.count < 2*patience {
		return nil
	}
	s := h.sensors[0]
	ranked := slices.SortedStableFunc(slices.Values(h.recent), func(a, b *result) int { return cmp.Compare(a.Y, b.Y) })
	leaders := 2 + int(mostGlitches*float64(len(ranked)))
	next, usual := ranked[leaders], ranked[len(ranked)/2]
	for _, r := range ranked[:leaders] {
		if next.Y-r.Y <= loneShare*(usual.Y-next.Y) {
			return nil
		}
		vouched := r.Trusted || h.repeats.Visits(r.Sent()) > 1
		if noise := h.noise(s); !vouched && noise > 0 && !slices.Contains(h.latest(patience), r) && next.Y-r.Y > surpriseDeviations*noise {
			r.alarm = &alarm{kind: farOut, sensor: s, level: s.of(r), expected: s.of(next), noise: noise}
			return r
		}
	}
	return nil
}
