package figure

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"image/color"
	"math"

	"github.com/vernier/vernier/tui/canvas"
)

// svgCell is the width of a cell in the file's units. It is large, so that whole numbers will do.
const svgCell = 120

// svg keeps to paths and plain text, which slide programs all import.
type svg struct{ bytes.Buffer }

func newSVG(c canvas.Canvas) *svg {
	s := &svg{}
	w, h := size(c)
	s.WriteString(xml.Header)
	fmt.Fprintf(s, `<svg xmlns="http://www.w3.org/2000/svg" width="%g" height="%g" viewBox="0 0 %d %d"`, 12*w, 12*h, units(w), units(h))
	fmt.Fprintf(s, ` font-family="'Liberation Mono', Menlo, 'DejaVu Sans Mono', 'Courier New', monospace" font-size="%d" stroke-linejoin="round">`+"\n", units(fontSize))
	s.fill([][]point{{{0, 0}, {w, 0}, {w, h}, {0, h}}}, paper)
	return s
}

func (s *svg) finish() []byte {
	s.WriteString("</svg>\n")
	return s.Bytes()
}

func units(length float64) int { return int(math.Round(length * svgCell)) }

func hex(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// beginPath writes a path element up to its paint.
func (s *svg) beginPath(paths [][]point) {
	s.WriteString(`<path d="`)
	for _, path := range paths {
		verb := 'M'
		for _, p := range path {
			fmt.Fprintf(s, "%c%d %d", verb, units(p.x), units(p.y))
			verb = 'L'
		}
	}
	s.WriteString(`" `)
}

func (s *svg) fill(paths [][]point, colour color.RGBA) {
	s.beginPath(paths)
	fmt.Fprintf(s, "fill=%q/>\n", hex(colour))
}

func (s *svg) stroke(paths [][]point, p pen, colour color.RGBA) {
	s.beginPath(paths)
	if p.dash > 0 {
		fmt.Fprintf(s, `stroke-dasharray="%d" `, units(p.dash))
	} else {
		s.WriteString(`stroke-linecap="round" `)
	}
	fmt.Fprintf(s, `fill="none" stroke=%q stroke-width="%d"/>`+"\n", hex(colour), units(p.width))
}

func (s *svg) text(at point, words string, bold bool, colour color.RGBA) {
	fmt.Fprintf(s, `<text x="%d" y="%d" fill=%q`, units(at.x), units(at.y), hex(colour))
	if bold {
		s.WriteString(` font-weight="bold"`)
	}
	s.WriteByte('>')
	_ = xml.EscapeText(s, []byte(words)) // a buffer takes every write
	s.WriteString("</text>\n")
}
