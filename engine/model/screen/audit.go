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
)

func (s *Screen) audit() {
	s.auditCodes()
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
	} else if b.audited >= lastAudit && !s.task.Safe {
		s.doubtLoneBest()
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

// doubtLoneBest opens a doubt about one of the first readings, if it is far better than all since.
func (s *Screen) doubtLoneBest() {
	b := s.believed
	best := slices.MinFunc(b.own, func(a, b *result) int { return cmp.Compare(a.Y, b.Y) })
	if best.Trusted || !s.canRepeat(best) || b.repeats.Visits(best.Sent()) > 1 || s.count >= s.task.Budget {
		return
	}
	others := slices.DeleteFunc(slices.Clone(b.own), func(o *result) bool { return o == best })
	if why := beyondRange(best.Y, model.Objective.Values(others), b.noise(best)); why != nil {
		s.believed = b.without(best)
		s.open(best, why)
	}
}
