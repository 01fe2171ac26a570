package figure

import (
	"math"

	"github.com/vernier/vernier/tui/canvas"
)

// The runes with which views draw become lines and symbols, which look the same with any font.

var (
	thin   = pen{width: 0.1}
	medium = pen{width: 0.18}
	thick  = pen{width: 0.32}
)

// lines gives each rune of a line its pen, and its arms: up, down, left and right.
var lines = map[rune]struct {
	pen  pen
	arms string
}{
	'─': {thin, "lr"}, '│': {thin, "ud"}, '┼': {thin, "udlr"},
	'┌': {thin, "dr"}, '┐': {thin, "dl"}, '└': {thin, "ur"}, '┘': {thin, "ul"},
	'╭': {thin, "dr"}, '╮': {thin, "dl"}, '╰': {thin, "ur"}, '╯': {thin, "ul"},
	'├': {thin, "udr"}, '┤': {thin, "udl"}, '┬': {thin, "dlr"}, '┴': {thin, "ulr"}, '┯': {thin, "dlr"},
	'━': {thick, "lr"}, '═': {thick, "lr"}, '⠒': {medium, "lr"},
	'┊': {pen{0.1, 0.33}, "ud"}, '⠂': {pen{0.1, 0.33}, "lr"},
}

// symbol is a regular polygon. Its first corner lies so many turns clockwise from the top.
type symbol struct {
	corners      int
	turn, radius float64
	hollow       bool
}

var symbols = map[rune]symbol{
	'●': {corners: 16, radius: 0.42}, '○': {corners: 16, radius: 0.38, hollow: true},
	'·': {corners: 8, radius: 0.17}, '∘': {corners: 12, radius: 0.2, hollow: true},
	'■': {corners: 4, turn: 0.125, radius: 0.6}, '□': {corners: 4, turn: 0.125, radius: 0.55, hollow: true},
	'▲': {corners: 3, radius: 0.62}, '▼': {corners: 3, turn: 0.5, radius: 0.68}, '◆': {corners: 4, radius: 0.68},
	'╱': {corners: 2, turn: 0.07, radius: 0.5, hollow: true},
}

// paintSymbol reports whether the rune is a symbol. A solid one gets a rim, which sets it off from what lies under it.
func paintSymbol(s surface, at point, r rune, style canvas.Style) bool {
	sym, ok := symbols[r]
	if !ok {
		return false
	}
	if style&canvas.Reverse != 0 {
		sym.radius *= 1.2
	}
	var outline []point
	for k := range sym.corners + 1 {
		sin, cos := math.Sincos(2 * math.Pi * (sym.turn + float64(k)/float64(sym.corners)))
		outline = append(outline, point{at.x + sym.radius*sin, at.y - sym.radius*cos})
	}
	paths := [][]point{outline}
	if sym.hollow {
		s.fill(paths, paper)
		s.stroke(paths, thin, ink(style))
		return true
	}
	s.stroke(paths, thin, paper)
	s.fill(paths, ink(style))
	return true
}

// isBlock reports whether r is one of the blocks that fill so many eighths of a cell from the bottom.
func isBlock(r rune) bool { return r >= '▁' && r <= '█' }

// isLetter reports whether a font draws r.
func isLetter(r rune) bool {
	_, line := lines[r]
	_, symbol := symbols[r]
	return r > ' ' && !line && !symbol && !isBlock(r)
}
