package canvas

import (
	"cmp"
	"image/color"

	"charm.land/lipgloss/v2"
	"github.com/charmbracelet/colorprofile"
	"github.com/charmbracelet/x/ansi"
)

// Style is one ink, named for its role, combined with any of the attributes.
type Style uint16

// The inks.
const (
	Plain Style = iota
	// Muted is for labels, rules and axes.
	Muted
	// Accent is for keys, and Band for the model's uncertainty where tints do not show.
	Accent
	Band
	Good
	Warn
	Bad
	// Next is for the proposed step.
	Next
	inkCount
	// tintInk draws in the colour of the style's tint, on no background.
	tintInk = inkCount
)

// The attributes. Banded (the confidence band) and Shaded (its safe part) tint the background
// where the theme can.
const (
	Bold Style = 16 << iota
	Reverse
	Shaded
	Banded
	// heat is the unit in which a heat map's level, plus 1, is kept.
	heat
	tints = Shaded | Banded | 15*heat
)

// Ink is the style without its attributes.
func (s Style) Ink() Style { return s % Bold }

// Untinted is the style without its background.
func (s Style) Untinted() Style { return s &^ tints }

// Background is what is known of the terminal's background.
type Background int

// With an Unknown background, the theme keeps to middle tones that read on both, and
// tinted cells are drawn as on a dark one.
const (
	Unknown Background = iota
	Dark
	Light
)

// Theme turns styles into escape sequences for one terminal.
type Theme struct {
	ASCII bool
	// Shades is true if Shaded and Banded show.
	Shades  bool
	escapes [256]string
}

// Glyphs returns the one of two ways to draw something that the terminal can show.
func (t *Theme) Glyphs(unicode, ascii string) string {
	if t.ASCII {
		return ascii
	}
	return unicode
}

// inks holds each ink on an unknown, a dark and a light background, then among 16 colours. The inks
// that change with every step are basic colours, which cost the fewest bytes. Muted is the
// terminal's own dim text.
var inks = [inkCount][4]string{
	Accent: {"32", "81", "25", "6"},
	Band:   {"67", "67", "74", "6"},
	Good:   {"2", "2", "2", "2"},
	Warn:   {"166", "215", "130", "3"},
	Bad:    {"9", "9", "1", "1"},
	Next:   {"5", "13", "5", "5"},
}

// tintColours holds each tint on a dark and on a light background. They come from the
// palette of 256, whose codes are half as long as those of true colour.
var tintColours = map[Style][2]string{Shaded: {"23", "158"}, Banded: {"236", "254"}}

// NewTheme returns the theme for a terminal.
func NewTheme(profile colorprofile.Profile, background Background, ascii bool) *Theme {
	t := &Theme{ASCII: ascii, Shades: profile >= colorprofile.ANSI256}
	for i := range t.escapes {
		style, pen := Style(i), ansi.Style{}.Reset()
		ink := inkColour(style%Bold, profile, background)
		if tint, ok := tintColours[style&tints]; ok && t.Shades {
			switch colour := lipgloss.LightDark(background != Light)(lipgloss.Color(tint[1]), lipgloss.Color(tint[0])); {
			case style%Bold == tintInk:
				ink = colour
			case background == Unknown:
				pen, ink = pen.BackgroundColor(colour), cmp.Or(inkColour(style%Bold, profile, Dark), lipgloss.Color("15"))
			default:
				pen = pen.BackgroundColor(colour)
			}
		}
		if ink != nil {
			pen = pen.ForegroundColor(ink)
		}
		if style%Bold == Muted && profile >= colorprofile.ANSI {
			pen = pen.Faint()
		}
		if style&Bold != 0 {
			pen = pen.Bold()
		}
		if style&Reverse != 0 {
			pen = pen.Reverse(true)
		}
		t.escapes[i] = pen.String()
	}
	return t
}

func inkColour(ink Style, profile colorprofile.Profile, background Background) color.Color {
	if ink >= inkCount || profile < colorprofile.ANSI {
		return nil
	}
	name := inks[ink][background]
	if profile == colorprofile.ANSI {
		name = inks[ink][3]
	}
	if name == "" {
		return nil
	}
	return lipgloss.Color(name)
}
