package views

import (
	"slices"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/widget"
)

// symbol is a glyph with its place in a legend.
type symbol struct {
	glyph   rune
	style   canvas.Style
	meaning string
}

func (s symbol) key() canvas.Line { return widget.Legend(s.style, string(s.glyph), s.meaning) }

// The symbols differ in shape, so that they need no colour.
var (
	measuredSymbol = symbol{'●', canvas.Plain, "measured"}
	skippedSymbol  = symbol{'○', canvas.Accent, "skipped"}
	failedSymbol   = symbol{'×', canvas.Bad | canvas.Bold, "failed"}
	suspectSymbol  = symbol{'?', canvas.Warn, "suspect"}
	waitingSymbol  = symbol{'?', canvas.Next, "to come"}
	bestSymbol     = symbol{'◆', canvas.Good | canvas.Bold, "best"}
	nextSymbol     = symbol{'▼', canvas.Next | canvas.Bold, "next"}
	foldedSymbol   = symbol{'▲', canvas.Muted, "more below"}
)

func legendOf(symbols ...symbol) (legend []canvas.Line) {
	for i, s := range symbols {
		if !slices.Contains(symbols[:i], s) {
			legend = append(legend, s.key())
		}
	}
	return legend
}

// withLegend keeps rows for a legend at the foot of c, however long that turns out.
func withLegend(c canvas.Canvas) (body, legend canvas.Canvas) {
	const longest = 100
	return c.Rows(c.H - min((longest+c.W-1)/max(c.W, 1), c.H/6))
}

func bandKey(theme *canvas.Theme) canvas.Line {
	if theme.Shades {
		return widget.Legend(canvas.Banded, "  ", "band")
	}
	return widget.Legend(canvas.Band, "⠂⠂", "band")
}

func trueCurveKey(theme *canvas.Theme) canvas.Line {
	return widget.Legend(canvas.Warn, theme.Glyphs("⠒⠒", "~~"), "truth")
}

func elsewhereGlyph(theme *canvas.Theme) rune {
	if theme.ASCII {
		return ','
	}
	return '∘'
}

func elsewhereKey(theme *canvas.Theme) canvas.Line {
	return widget.Legend(canvas.Muted, string(elsewhereGlyph(theme)), "measured with other knobs elsewhere")
}

func troubleLegend(s *sessions.Snapshot) (legend []canvas.Line) {
	if s.Failed > 0 {
		legend = append(legend, widget.Legend(canvas.Warn|canvas.Bold, "×", "failed"))
	}
	if s.Violations > 0 {
		legend = append(legend, widget.Legend(canvas.Bad|canvas.Bold, "!", "crossed a limit"))
	}
	return legend
}
