package engine

import "math/rand/v2"

// Stream is the random source for one step of a run. Keying it by step means that a resumed run
// does not replay its first draws.
func Stream(seed uint64, step int) *rand.Rand {
	return rand.New(rand.NewPCG(scramble(seed), scramble(uint64(step)^scramble(seed+1))))
}

// scramble is the SplitMix64 finaliser: neighbouring keys give unrelated states.
func scramble(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
