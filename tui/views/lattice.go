package views

import "github.com/vernier/vernier/tui/canvas"

// The arms that a cell of a lattice can have.
const (
	armUp uint8 = 1 << iota
	armDown
	armLeft
	armRight
)

// joints holds the rune for each set of arms.
var joints = []rune(" │││─┘┐┤─└┌├─┴┬┼")

// lattice draws straight lines that join where they meet.
type lattice struct {
	c    canvas.Canvas
	arms []uint8
}

func newLattice(c canvas.Canvas) lattice { return lattice{c, make([]uint8, c.W*c.H)} }

func (g lattice) add(x, y int, arms uint8, style canvas.Style) {
	if g.c.At(x, y) != nil {
		g.arms[y*g.c.W+x] |= arms
		g.c.Set(x, y, joints[g.arms[y*g.c.W+x]], style)
	}
}

func (g lattice) across(y, from, to int, style canvas.Style) {
	for x := max(from, -1); x < min(to, g.c.W); x++ {
		g.add(x, y, armRight, style)
		g.add(x+1, y, armLeft, style)
	}
}

func (g lattice) down(x, from, to int, style canvas.Style) {
	for y := max(from, -1); y < min(to, g.c.H); y++ {
		g.add(x, y, armDown, style)
		g.add(x, y+1, armUp, style)
	}
}
