package canvas

import (
	"image/color"

	"charm.land/lipgloss/v2"
	"github.com/charmbracelet/colorprofile"
	"github.com/charmbracelet/x/ansi"
)

// Style is one ink, named for its role, combined with any of Bold, Reverse and Shaded.
type Style uint8

// The inks.
const (
	Plain Style = iota
	// Muted is for labels, and Faint for rules and axes.
	Muted
	Faint
	// Accent is for keys and the model's mean, and Band for its uncertainty.
	Accent
	Band
	Good
	Warn
	Bad
	// Next is for the proposed step.
	Next
	inkCount
)

// The attributes. Shaded tints the background where the theme can.
const (
	Bold Style = 16 << iota
	Reverse
	Shaded
)

// Background is what is known of the terminal's background.
type Background int

// With an Unknown background, the theme keeps to middle tones that read on both.
const (
	Unknown Background = iota
	Dark
	Light
)

// Theme turns styles into escape sequences for one terminal.
type Theme struct {
	ASCII bool
	// Shades is true if Shaded shows.
	Shades  bool
	escapes [2 * Shaded]string
}

// inks holds each ink on an unknown, a dark and a light background, then among 16 colours.
var inks = [inkCount][4]string{
	Muted:  {"244", "247", "241", ""},
	Faint:  {"244", "240", "248", ""},
	Accent: {"32", "81", "25", "6"},
	Band:   {"67", "67", "74", "6"},
	Good:   {"29", "114", "28", "2"},
	Warn:   {"166", "215", "130", "3"},
	Bad:    {"161", "203", "160", "1"},
	Next:   {"134", "213", "127", "5"},
}

// NewTheme returns the theme for a terminal.
func NewTheme(profile colorprofile.Profile, background Background, ascii bool) *Theme {
	t := &Theme{ASCII: ascii, Shades: profile >= colorprofile.ANSI256 && background != Unknown}
	pick, complete := lipgloss.LightDark(background == Dark), lipgloss.Complete(profile)
	shade := complete(nil, pick(lipgloss.Color("194"), lipgloss.Color("236")), pick(lipgloss.Color("#e2f4e4"), lipgloss.Color("#1b3027")))
	for i := range t.escapes {
		style, pen := Style(i), ansi.Style{}.Reset()
		if ink := inkColour(style%Bold, profile, background); ink != nil {
			pen = pen.ForegroundColor(ink)
		}
		if style&Bold != 0 {
			pen = pen.Bold()
		}
		if style&Reverse != 0 {
			pen = pen.Reverse(true)
		}
		if style&Shaded != 0 && t.Shades {
			pen = pen.BackgroundColor(shade)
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
