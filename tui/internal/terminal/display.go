package terminal

import (
	"cmp"
	"fmt"
	"strings"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/colorprofile"

	"github.com/vernier/vernier/tui/canvas"
)

// MinWidth and MinHeight are the least screen on which a step can be read.
const MinWidth, MinHeight = 50, 14

// Display is a terminal's size, and the theme that suits its colours.
type Display struct {
	Width, Height int
	Theme         *canvas.Theme
	profile       colorprofile.Profile
	background    canvas.Background
}

// NewDisplay returns a display that has no size and no colour until the terminal reports them.
func NewDisplay(ascii bool) *Display {
	return &Display{Theme: canvas.NewTheme(colorprofile.ASCII, canvas.Unknown, ascii), profile: colorprofile.ASCII}
}

// Update takes the messages in which a terminal describes itself, and ignores all others.
func (d *Display) Update(msg tea.Msg) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		d.Width, d.Height = msg.Width, msg.Height
	case tea.ColorProfileMsg:
		d.SetColours(msg.Profile, d.background)
	case tea.BackgroundColorMsg:
		background := canvas.Light
		if msg.IsDark() {
			background = canvas.Dark
		}
		d.SetColours(d.profile, background)
	case tea.EnvMsg:
		if LacksUnicode(msg.Getenv) {
			d.Theme = canvas.NewTheme(d.profile, d.background, true)
		}
		if d.background == canvas.Unknown {
			d.SetColours(d.profile, declaredBackground(msg.Getenv("COLORFGBG")))
		}
	}
}

// SetColours changes the theme.
func (d *Display) SetColours(profile colorprofile.Profile, background canvas.Background) {
	d.profile, d.background = profile, background
	d.Theme = canvas.NewTheme(profile, background, d.Theme.ASCII)
}

// LacksUnicode reports whether a terminal's environment asks for ASCII. One that names no locale is taken to speak
// UTF-8, as nearly all do, unless it is a serial terminal. Linux's console has no braille in any locale.
func LacksUnicode(getenv func(string) string) bool {
	if asked := getenv("VERNIER_ASCII"); asked != "" {
		return asked != "0"
	}
	term, locale := getenv("TERM"), cmp.Or(getenv("LC_ALL"), getenv("LC_CTYPE"), getenv("LANG"))
	if locale == "" || term == "linux" {
		return term == "linux" || strings.HasPrefix(term, "vt") && !strings.HasPrefix(term, "vte")
	}
	return !strings.Contains(strings.ToLower(locale), "utf")
}

// declaredBackground reads COLORFGBG, which serves terminals that answer no query.
func declaredBackground(colours string) canvas.Background {
	switch colours[strings.LastIndex(colours, ";")+1:] {
	case "0", "8":
		return canvas.Dark
	case "7", "15":
		return canvas.Light
	}
	return canvas.Unknown
}

// Blank returns an empty screen.
func (d *Display) Blank() canvas.Canvas { return canvas.New(d.Width, d.Height, d.Theme) }

// TooSmall reports whether the terminal is below the least size.
func (d *Display) TooSmall() bool { return d.Width < MinWidth || d.Height < MinHeight }

// Page returns a screen that draw has filled, or that asks for a larger window.
func (d *Display) Page(draw func(canvas.Canvas)) canvas.Canvas {
	screen := d.Blank()
	if d.TooSmall() {
		screen.Lines(canvas.Wrap(fmt.Sprintf("Enlarge the window to %dx%d, or leave with q.", MinWidth, MinHeight), screen.W, canvas.Plain))
		return screen
	}
	draw(Inset(screen))
	return screen
}

// Inset leaves a margin at both sides of a wide screen.
func Inset(screen canvas.Canvas) canvas.Canvas {
	if screen.W < 100 {
		return screen
	}
	return screen.Part(1, 0, screen.W-2, screen.H)
}
