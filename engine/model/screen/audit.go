package screen

import (
	"cmp"
	"math"
	"slices"

	"github.com/vernier/vernier/engine/model"
)

// The first results are believed for want of anything to compare them with. An audit looks at them again.

const (
	// Audits come as the results grow from firstAudit to lastAudit.
	firstAudit, lastAudit = 5, 12
	// Among repeats of one point, one is a glitch if it lies glitchRanges times the range of four or more
	// others from them, which noise does about once in 300 times. Two must lie four times as far.
	glitchRanges = 7
	// A good reading stands alone if, patience results later, it leads the best of the others by the share
	// loneShare of that one's lead over the median. The others leave out the best mostGlitches of all.
	patience, loneShare, mostGlitches = 6, 0.5, 0.05
)

func (s *Screen) audit() {
	s.auditCodes()
	s.auditRepeats()
	s.doubtLoneBest()
}

// auditRepeats finds the glitches among the repeats of the first point.
func (s *Screen) auditRepeats() {
	b := s.believed
	if n := len(b.own); s.doubt != nil || n <= b.audited || n < firstAudit || b.audited >= lastAudit || b.repeats.Exact() {
		return
	}
	b.audited = len(b.own)
	repeats := slices.DeleteFunc(slices.Clone(b.own), func(o *result) bool { return !samePlace(o, b.own[0]) })
	if glitches := standingOut(repeats); glitches != nil {
		for _, o := range glitches {
			s.verdicts.add(o, outlier)
		}
		s.believed = b.without(glitches...)
	}
}

// auditCodes finds the codes that came before any ordinary reading.
func (s *Screen) auditCodes() {
	b := s.believed
	if !b.isCode(b.roundest) {
		return
	}
	results := slices.Clone(b.results)
	for i, o := range results {
		if !o.Trusted && b.isCode(o.Y) {
			s.verdicts.add(o, outlier)
			results[i] = withoutObjective(&s.task, o)
		}
	}
	s.believed = b.renewed(b.task, results)
}

// standingOut returns the one or two repeats that lie far from the rest.
func standingOut(repeats []*result) []*result {
	if len(repeats) < firstAudit {
		return nil
	}
	middle := median(model.Objective.Values(repeats))
	slices.SortStableFunc(repeats, func(a, b *result) int { return cmp.Compare(math.Abs(a.Y-middle), math.Abs(b.Y-middle)) })
	for count := 2; count > 0; count-- {
		rest, far := model.Objective.Values(repeats[:len(repeats)-count]), repeats[len(repeats)-count:]
		low, high := slices.Min(rest), slices.Max(rest)
		gap := max(low-far[0].Y, far[0].Y-high)
		protected := slices.ContainsFunc(far, func(o *result) bool { return o.Trusted || crossed(o) })
		if high > low && gap > float64(count*count)*glitchRanges*(high-low) && !protected {
			return far
		}
	}
	return nil
}

// doubtLoneBest opens a doubt about one of the best readings, if the search has not come near it again.
// Where the model knew little, a glitch may have passed for a discovery.
func (s *Screen) doubtLoneBest() {
	b := s.believed
	if s.doubt != nil || s.task.Safe || b.repeats.Exact() || len(b.own)%patience != 0 || len(b.own) < 2*patience || s.count >= s.task.Budget {
		return
	}
	ranked := slices.SortedStableFunc(slices.Values(b.latest(rangeMemory)), func(a, b *result) int { return cmp.Compare(a.Y, b.Y) })
	leaders := 2 + int(mostGlitches*float64(len(ranked)))
	next, usual := ranked[leaders].Y, ranked[len(ranked)/2].Y
	for _, o := range ranked[:leaders] {
		if next-o.Y <= loneShare*(usual-next) {
			return
		}
		vouched := o.Trusted || b.repeats.Visits(o.Sent()) > 1
		if vouched || !s.canRepeat(o) || o.Context != nil || slices.Contains(b.latest(patience), o) {
			continue
		}
		if noise := b.ownNoise(o); next-o.Y > surpriseDeviations*noise {
			s.believed = b.without(o)
			s.open(o, &surprise{reading: model.Objective, centre: next, noise: noise})
			return
		}
	}
}
