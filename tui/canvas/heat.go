package canvas

import (
	"strconv"

	"github.com/charmbracelet/x/ansi"
)

// heatColours run from dark to bright, so they keep their order for colour-blind eyes and on a
// projector. From brightHeat on, glyphs are drawn in dark inks.
var heatColours = [...]ansi.IndexedColor{17, 18, 24, 30, 36, 78, 150, 186, 229}

const brightHeat = 4

// heatInks holds each ink on a dark and on a bright heat colour.
var heatInks = [inkCount][2]int{
	Plain: {231, 16}, Muted: {248, 241}, Accent: {231, 16}, Band: {153, 24},
	Good: {231, 16}, Warn: {214, 130}, Bad: {210, 160}, Next: {213, 127},
}

// heatGlyphs stand in for the colours where tints do not show.
func (t *Theme) heatGlyphs() []rune {
	if t.ASCII {
		return []rune(" .:=%")
	}
	return []rune(" ·:░▒")
}

// HeatLevels is the number of levels that Heat can tell apart.
func (t *Theme) HeatLevels() int {
	if t.Shades {
		return len(heatColours)
	}
	return len(t.heatGlyphs())
}

// Heat paints a cell of a heat map, level 0 being the darkest. Glyphs can be drawn over it.
func (c Canvas) Heat(x, y, level int) {
	level = min(max(level, 0), c.Theme.HeatLevels()-1)
	if !c.Theme.Shades {
		c.Set(x, y, c.Theme.heatGlyphs()[level], Muted)
	} else if cell := c.At(x, y); cell != nil {
		c.Set(x, y, ' ', Plain)
		cell.Style = HeatTint(level)
	}
}

// HeatTint is the background of a level of a heat map.
func HeatTint(level int) Style { return Style(level+1) * heat }

// HeatLevel undoes HeatTint. It is −1 off a heat map.
func (s Style) HeatLevel() int { return int(s/heat) - 1 }

// heatEscapes holds the sequence for each level and ink.
var heatEscapes = func() (table [len(heatColours)][inkCount]string) {
	for level, colour := range heatColours {
		for ink, pair := range heatInks {
			table[level][ink] = "\x1b[0;48;5;" + strconv.Itoa(int(colour)) + ";38;5;" + strconv.Itoa(pair[min(level/brightHeat, 1)]) + "m"
		}
	}
	return table
}()

// escape is the sequence that selects a style. On a heat map only the ink counts, unless it is
// reversed, which hides the map.
func (t *Theme) escape(style Style) string {
	if style < heat || style&Reverse != 0 {
		return t.escapes[style%heat]
	}
	return heatEscapes[style/heat-1][style%Bold%inkCount]
}
