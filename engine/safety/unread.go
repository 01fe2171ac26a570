package safety

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// A limit that is missing or infinite again and again, on one side of the search, is a crossing of unknown
// size. One that is missing by chance is so among the feasible results too.

// unreadMemory is how many such results are looked at.
const unreadMemory = 12

// unreadFence closes the ground where limits give no reading.
type unreadFence struct {
	fence
	// last is the latest result behind it, or nil if there is no fence. It comes down at the count until.
	last  *engine.Observation
	until int
}

func unread(o *engine.Observation) bool { return !o.Imported && slices.ContainsFunc(o.G, math.IsNaN) }

// place puts up or takes down the fence, after the last of a window's results has lacked a limit's reading.
// It is the plane that parts most such results, the nearest first, from all that are feasible.
func (u *unreadFence) place(window []*engine.Observation, count int) {
	var feasible, outside [][]float64
	var lost []*engine.Observation
	for _, o := range window {
		if o.Feasible() {
			feasible = append(feasible, o.X)
		} else if unread(o) {
			lost = append(lost[max(len(lost)+1-unreadMemory, 0):], o)
		}
	}
	if feasible == nil {
		return
	}
	last, byChance := window[len(window)-1], 0
	slices.SortStableFunc(lost, func(a, b *engine.Observation) int {
		return cmp.Compare(floats.Distance(a.X, last.X, 2), floats.Distance(b.X, last.X, 2))
	})
	var widest fence
	for _, o := range lost {
		if parting, ok := separate(feasible, append(slices.Clip(outside), o.X), fencePosition); ok {
			widest, outside = parting, append(outside, o.X)
		} else if _, alone := separate(feasible, [][]float64{o.X}, 0); !alone {
			byChance++
		}
	}
	switch more := len(outside) - 2*byChance; {
	case more >= 2:
		*u = unreadFence{widest, last, count + fenceLife*more/2}
	case byChance > 0:
		*u = unreadFence{}
	}
}

// separate returns the plane that parts two sets of points most widely, at a share of the way across the
// gap. It moves the difference between their convex hulls towards its least (Gilbert's algorithm).
func separate(inside, outside [][]float64, position float64) (parting fence, ok bool) {
	const steps = 100
	normal := floats.SubTo(make([]float64, len(inside[0])), outside[0], inside[len(inside)-1])
	along := func(a, b []float64) int { return cmp.Compare(floats.Dot(normal, a), floats.Dot(normal, b)) }
	towards := make([]float64, len(normal))
	for range steps {
		floats.SubTo(towards, slices.MinFunc(outside, along), slices.MaxFunc(inside, along))
		floats.Sub(towards, normal)
		if share := -floats.Dot(normal, towards) / floats.Dot(towards, towards); share > 0 {
			floats.AddScaled(normal, min(share, 1), towards)
		}
	}
	floats.Scale(1/floats.Norm(normal, 2), normal)
	inner, outer := floats.Dot(normal, slices.MaxFunc(inside, along)), floats.Dot(normal, slices.MinFunc(outside, along))
	return fence{normal: normal, edge: inner + position*(outer-inner)}, outer-inner > rounding
}

func (u *unreadFence) warnings(limits []engine.Limit) []string {
	if u.last == nil {
		return nil
	}
	return []string{fmt.Sprintf("%s was missing or infinite more than once on one side of the search, last in measurement %d: that counts as a crossing, and the run keeps away",
		limits[slices.IndexFunc(u.last.G, math.IsNaN)].Name, u.last.Index)}
}
