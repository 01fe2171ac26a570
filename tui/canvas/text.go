package canvas

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/charmbracelet/x/ansi"
)

// Span is text in one style.
type Span struct {
	Text  string
	Style Style
}

// Line is a row of spans.
type Line []Span

// Of returns text in this style.
func (s Style) Of(text string) Span { return Span{text, s} }

// Width is the number of cells that the line takes.
func (l Line) Width() (w int) {
	for _, span := range l {
		w += Width(span.Text)
	}
	return w
}

var colourCode = regexp.MustCompile("\x1b\\[[0-9;:]*[mK]")

// Clean makes text harmless. Colour codes go, and control characters become question marks. So do
// the runes that join their neighbours, on whose width terminals disagree.
func Clean(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
		return text
	}
	if strings.IndexByte(text, 0x1b) >= 0 {
		text = colourCode.ReplaceAllString(text, "")
	}
	return strings.Map(func(r rune) rune {
		switch {
		case r >= ' ' && r <= '~' || isDrawing(r):
			return r
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsMark(r):
			return -1
		case !unicode.IsPrint(r) || joins(r):
			return '?'
		}
		return r
	}, text)
}

// joins reports whether r forms one grapheme with a letter or with its like.
func joins(r rune) bool {
	probe := "a" + string(r) + string(r)
	first, _ := ansi.FirstGraphemeCluster(probe, ansi.GraphemeWidth)
	second, w := ansi.FirstGraphemeCluster(probe[1:], ansi.GraphemeWidth)
	return first != "a" || second != string(r) || w < 1 || w > 2
}

func isDrawing(r rune) bool { return r >= '─' && r <= '◯' || r >= '⠀' && r <= '⣿' }

func runeWidth(r rune) int {
	if r < 0x1100 || isDrawing(r) {
		return 1
	}
	return ansi.StringWidth(string(r))
}

// Width is the number of cells that text takes once it is cleaned.
func Width(text string) (w int) {
	for _, r := range Clean(text) {
		w += runeWidth(r)
	}
	return w
}

// Shorten cuts the middle out of text that is wider than w. Names have Abbreviate.
func Shorten(name string, w int) string {
	name = Clean(name)
	total := Width(name)
	if total <= w {
		return name
	}
	head := max(w-1, 0) / 3
	return ansi.Truncate(name, head, "") + "…" + ansi.TruncateLeft(name, total-max(w-1-head, 0), "")
}

// Wrap breaks text into lines of at most w cells, at spaces where it can, and loses nothing.
func Wrap(text string, w int, style Style) (lines []Line) {
	for paragraph := range strings.SplitSeq(strings.TrimRight(text, "\n"), "\n") {
		rest := []rune(Clean(paragraph))
		for {
			n, used, space := 0, 0, 0
			for ; n < len(rest); n++ {
				if rest[n] == ' ' {
					space = n
				}
				used += runeWidth(rest[n])
				if used > w && n > 0 {
					break
				}
			}
			next := n
			if n < len(rest) && space > 0 {
				n, next = space, space+1
			}
			lines = append(lines, Line{style.Of(string(rest[:n]))})
			rest = rest[next:]
			if len(rest) == 0 {
				break
			}
		}
	}
	return lines
}

// Flow packs items into lines of at most w cells, with gap cells between neighbours.
func Flow(items []Line, w, gap int) (lines []Line) {
	used := 0
	for _, item := range items {
		width := item.Width()
		if last := len(lines) - 1; last >= 0 && used+gap+width <= w {
			lines[last] = append(append(lines[last], Plain.Of(strings.Repeat(" ", gap))), item...)
			used += gap + width
		} else {
			lines, used = append(lines, append(Line(nil), item...)), width
		}
	}
	return lines
}

// asciiFor returns the stand-in for one of the program's own glyphs. Other runes are the user's.
func asciiFor(r rune) rune {
	if plain, ok := standIns[r]; ok {
		return plain
	}
	return r
}

var standIns = map[rune]rune{
	'─': '-', '━': '=', '│': '|', '┊': ':', '┤': '+', '┬': '+', '┯': '+', '└': '+',
	'╭': '+', '╮': '+', '╰': '+', '╯': '+', '…': '~', '·': '.', '●': 'o', '◆': '#', '▼': 'v', '▲': '^',
	'×': 'x', '→': '>', '←': '<', '↑': '^', '↓': 'v', '›': '>', '≤': '<', '≥': '>', '█': '_',
	'⠒': '*', '⠂': '.',
	'▁': '_', '▂': '.', '▃': ',', '▄': '-', '▅': '=', '▆': '*', '▇': '#',
	'○': '~', '■': '@', '□': '&', '═': '%', '┌': '+', '┐': '+', '┘': '+', '├': '+', '┴': '+', '┼': '+',
}
