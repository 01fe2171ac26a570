package sequence

import "math"

// Resolution is the distance below which two coordinates may count as one.
const Resolution = 1.0 / (1 << 33)

// fingerprint names the box of side Resolution that holds x. Among a million points, the chance
// that two boxes share a name is 3e-8.
func fingerprint(x []float64) uint64 {
	var h uint64
	for _, u := range x {
		h = (h + uint64(int64(math.Floor(u/Resolution+0.5))) + 0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9
		h = (h ^ h>>29) * 0x94d049bb133111eb
		h ^= h >> 32
	}
	return h
}

// awayFromEdge moves a coordinate off the edge of its box, so that all that engine.SamePoint takes
// for the same has the same fingerprint.
func awayFromEdge(u float64) float64 {
	const reach = 0.4 * Resolution
	middle := math.Floor(u/Resolution+0.5) * Resolution
	return min(max(u, middle-reach), middle+reach)
}

// index numbers fingerprints in the order that they come. It is an open-addressed table, which takes
// one cache miss for a look-up where a map takes several.
type index struct {
	slots []slot
	size  int32
}

// slot is empty while its ordinal, which counts from 1, is 0.
type slot struct {
	high, low uint32
	ordinal   int32
}

// number returns a fingerprint's number, counted from 0.
func (t *index) number(key uint64) int32 {
	if 2*int(t.size) >= len(t.slots) {
		old := t.slots
		t.slots = make([]slot, max(128, 4*len(old)))
		clear(t.slots) // a fresh page that is read before it is written faults twice
		for _, s := range old {
			if s.ordinal > 0 {
				*t.slot(s.high, s.low) = s
			}
		}
	}
	s := t.slot(uint32(key>>32), uint32(key))
	if s.ordinal == 0 {
		t.size++
		*s = slot{uint32(key >> 32), uint32(key), t.size}
	}
	return s.ordinal - 1
}

func (t *index) slot(high, low uint32) *slot {
	for i := low; ; i++ {
		if s := &t.slots[i&uint32(len(t.slots)-1)]; s.ordinal == 0 || s.high == high && s.low == low {
			return s
		}
	}
}
