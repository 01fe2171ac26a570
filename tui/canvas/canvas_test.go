package canvas

import (
	"strings"
	"testing"

	"github.com/charmbracelet/colorprofile"
	"pgregory.net/rapid"
)

func TestClean(t *testing.T) {
	for text, want := range map[string]string{
		"\x1b[31mred\x1b[0m": "red", "\x1b]0;title\a": "?]0;title?", "a\tb\r\n": "a b  ", "\u202eµA\u009b": "?µA?", "電流": "電流",
	} {
		if got := Clean(text); got != want {
			t.Errorf("Clean(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestOverwritingHalfAWideRuneKeepsTheRowsWidth(t *testing.T) {
	c := New(6, 1, NewTheme(colorprofile.ASCII, Unknown, false))
	c.Text(0, 0, "電流計", Plain)
	c.Text(1, 0, "値", Plain)
	if got := c.String(); got != " 値 計" {
		t.Errorf("got %q", got)
	}
}

func TestWrapLosesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text, w := rapid.StringOf(rapid.RuneFrom([]rune("ab- 電\n"))).Draw(t, "text"), rapid.IntRange(2, 20).Draw(t, "w")
		joined := ""
		for _, line := range Wrap(text, w, Plain) {
			joined += line[0].Text
			if line.Width() > w {
				t.Fatalf("%v is too wide", line)
			}
		}
		if squash := strings.NewReplacer(" ", "", "\n", "").Replace; squash(joined) != squash(text) {
			t.Fatalf("got %q", joined)
		}
	})
}

func TestAColourlessThemeSetsNoColour(t *testing.T) {
	c := New(1, 1, NewTheme(colorprofile.ASCII, Dark, false))
	c.Set(0, 0, 'x', Bad|Shaded|Bold)
	if got := c.String(); got != "\x1b[0;1mx\x1b[0m" {
		t.Errorf("got %q", got)
	}
}
