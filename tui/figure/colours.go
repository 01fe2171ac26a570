package figure

import (
	"image/color"

	"github.com/vernier/vernier/tui/canvas"
)

func rgb(hex uint32) color.RGBA {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 0xff}
}

var paper, bandTint, safeTint = rgb(0xffffff), rgb(0xdde5ee), rgb(0xbfe8cf)

var inks = [...]color.RGBA{
	canvas.Plain: rgb(0x1c2530), canvas.Muted: rgb(0x5c6773), canvas.Accent: rgb(0x0b5fb0), canvas.Band: rgb(0x5f8fbf),
	canvas.Good: rgb(0x11793b), canvas.Warn: rgb(0xd2620a), canvas.Bad: rgb(0xc8231b), canvas.Next: rgb(0xa91fb0),
}

// heat runs from dark to bright as on a terminal, but stays light enough for every ink to show on it.
var heat = [...]color.RGBA{
	rgb(0x7f8fc9), rgb(0x7fa5d2), rgb(0x80b9d3), rgb(0x86cacd), rgb(0x99d8c3), rgb(0xb5e3b9), rgb(0xd2edb3), rgb(0xebf5b8), rgb(0xfffcd6),
}

func ink(s canvas.Style) color.RGBA { return inks[s.Ink()] }

// tint is the colour of a style's background.
func tint(s canvas.Style) color.RGBA {
	switch {
	case s.HeatLevel() >= 0:
		return heat[s.HeatLevel()]
	case s&canvas.Shaded != 0:
		return safeTint
	case s&canvas.Banded != 0:
		return bandTint
	}
	return paper
}

// palette has every colour of a picture, and for smooth edges the blends of each ink with the backgrounds.
// Its last entry is transparent.
func palette() (p color.Palette) {
	backgrounds := append([]color.RGBA{paper, bandTint, safeTint}, heat[:]...)
	blend := func(a, b color.RGBA, quarters int) {
		mix := func(x, y uint8) uint8 { return uint8((int(x)*quarters + int(y)*(4-quarters)) / 4) }
		p = append(p, color.RGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 0xff})
	}
	for _, background := range backgrounds {
		p = append(p, background)
	}
	for _, ink := range inks {
		for quarters := 1; quarters <= 4; quarters++ {
			blend(ink, paper, quarters)
		}
		for _, background := range backgrounds[1:] {
			blend(ink, background, 2)
		}
	}
	return append(p, color.Transparent)
}
