package guard

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// A safe restore has no model, since the machine may have changed. It extrapolates each limit's latest readings along
// its way. Distances are shares of a knob's range.
const (
	// FirstStride is taken before any slope is known. Each later one is at most strideGrowth times the one before, and
	// at most longestStride, so that a wall shows before it is reached.
	FirstStride, strideGrowth, longestStride = 0.002, 3, 0.025
	// A stride may use 1/slopeGrowth of the room that is left, which allows for a slope that grows so much within it.
	slopeGrowth = 3
	// The room ends noiseMargin deviations short of the limit.
	noiseMargin = 3
	// crawl is the stride within that margin, while the readings do not head for the limit. A run's best point often lies there.
	crawl = 0.005
	// trendLength is how many of the latest readings make the trend.
	trendLength = 8
)

// Trend is the readings of one limit along a way, oldest first.
type Trend struct {
	// Distances never fall. An excess is positive past the limit.
	Distances, Excesses []float64
	// Noise is the deviation of one reading.
	Noise float64
}

// Stride is how far the next step should go, and Reach how far it may, on a way of which so much is left. Both are 0
// if the limit is too near. Reach matters to a knob whose grid is coarser than the stride.
func (t Trend) Stride(left float64) (stride, reach float64) {
	n := len(t.Distances)
	before := n - 1
	for before >= 0 && t.Distances[before] == t.Distances[n-1] {
		before--
	}
	if before < 0 {
		return FirstStride, math.Inf(1)
	}
	level, slope, slopeSD := t.fit(before)
	most := min(max(strideGrowth*(t.Distances[n-1]-t.Distances[before]), FirstStride), longestStride)
	reach = math.Inf(1)
	if slope+slopeSD > 0 {
		reach = max(-level-noiseMargin*t.Noise, 0) / (slopeGrowth * (slope + slopeSD))
	}
	// A destination that is near, and reads within the limit by the trend, is worth some of the margin.
	if left <= 2*longestStride && level+max(slope, 0)*left+t.Noise < 0 {
		reach = max(reach, left/2, min(left, crawl))
	}
	if slope < 2*slopeSD {
		reach = max(reach, crawl)
	}
	if reach < min(FirstStride, left) {
		return 0, 0
	}
	return min(most, reach), reach
}

// fit returns the present excess and its slope, from a straight line through the latest readings. Where the last stride
// says otherwise by more than the noise explains, that prevails. Before indexes the last reading before that stride.
func (t Trend) fit(before int) (level, slope, slopeSD float64) {
	n := len(t.Distances)
	from := min(max(n-trendLength, 0), before)
	ds, gs := t.Distances[from:], t.Excesses[from:]
	intercept, slope := stat.LinearRegression(ds, gs, nil, false)
	slopeSD = t.Noise / math.Sqrt(stat.Variance(ds, nil)*float64(len(ds)-1))

	here, length := stat.Mean(t.Excesses[before+1:], nil), t.Distances[n-1]-t.Distances[before]
	near := func(x, centre, sd float64) float64 { return min(max(x, centre-2*sd), centre+2*sd) }
	level = near(intercept+slope*t.Distances[n-1], here, t.Noise)
	return level, near(slope, (here-t.Excesses[before])/length, math.Sqrt2*t.Noise/length), slopeSD
}
