package figure

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"path/filepath"
	"strings"
	"time"

	"github.com/charmbracelet/colorprofile"
	"github.com/charmbracelet/x/ansi"

	"github.com/vernier/vernier/tui/canvas"
)

// Animation collects the frames of a file.
type Animation interface {
	// Add has a frame drawn, which then stays up for so long.
	Add(draw func(canvas.Canvas), stay time.Duration)
	// Bytes returns the file.
	Bytes() ([]byte, error)
}

// An animation has more rows than a picture, for a screen's headings and words. A GIF is then about 1280 by 720.
const animationColumns, animationRows, gifCell = 112, 30, 11

// NewAnimation begins the kind of file that a name ends in. ASCII is for a recording of a terminal.
func NewAnimation(name string, ascii bool) (Animation, error) {
	switch kind := strings.ToLower(filepath.Ext(name)); {
	case kind == ".cast":
		return &cast{theme: canvas.NewTheme(colorprofile.ANSI256, canvas.Dark, ascii), shown: make([]string, animationRows)}, nil
	case kind != ".gif":
		return nil, fmt.Errorf("cannot tell what to write to %s: end its name in .gif for an animation, or .cast for asciinema", name)
	case ascii:
		return nil, errors.New("a GIF is not drawn with characters: leave out --ascii, or write a .cast")
	}
	r, err := newRaster(canvas.New(animationColumns, animationRows, theme), gifCell)
	if err != nil {
		return nil, err
	}
	return &gifAnimation{raster: r, palette: palette(), nearest: map[color.RGBA]uint8{}}, nil
}

// Sample lists the steps from 0 to last that an animation shows: at most so many, evenly spread, both ends among them.
func Sample(last, most int) []int {
	steps := make([]int, min(last+1, most))
	for i := 1; i < len(steps); i++ {
		steps[i] = i * last / (len(steps) - 1)
	}
	return steps
}

// gifAnimation keeps of each frame only the pixels that have changed.
type gifAnimation struct {
	raster  *raster
	palette color.Palette
	// nearest remembers the palette's entry for a colour.
	nearest map[color.RGBA]uint8
	// shown is the entry of each pixel after the frames so far.
	shown []uint8
	file  gif.GIF
}

// leastDelay is in hundredths of a second. Browsers slow down a GIF that has less.
const leastDelay = 2

func (g *gifAnimation) Add(draw func(canvas.Canvas), stay time.Duration) {
	c := canvas.NewSmooth(animationColumns, animationRows, theme)
	draw(c)
	g.raster.clear()
	paint(g.raster, c)

	source, transparent := g.raster.image, uint8(len(g.palette)-1)
	frame, changed := image.NewPaletted(source.Rect, g.palette), image.Rectangle{}
	if g.shown == nil {
		g.shown = bytes.Repeat([]byte{transparent}, len(frame.Pix))
	}
	var last color.RGBA
	var entry uint8
	for i := range frame.Pix {
		x, y := i%frame.Stride, i/frame.Stride
		if colour := source.RGBAAt(x, y); colour != last {
			last, entry = colour, g.entryOf(colour)
		}
		frame.Pix[i] = transparent
		if entry != g.shown[i] {
			frame.Pix[i], g.shown[i], changed = entry, entry, changed.Union(image.Rect(x, y, x+1, y+1))
		}
	}
	if changed.Empty() {
		changed = image.Rect(0, 0, 1, 1)
	}
	g.file.Image = append(g.file.Image, frame.SubImage(changed).(*image.Paletted))
	g.file.Delay = append(g.file.Delay, min(max(int(stay/(10*time.Millisecond)), leastDelay), 0xffff))
	g.file.Disposal = append(g.file.Disposal, gif.DisposalNone)
}

func (g *gifAnimation) entryOf(colour color.RGBA) uint8 {
	entry, known := g.nearest[colour]
	if !known {
		entry = uint8(g.palette.Index(colour))
		g.nearest[colour] = entry
	}
	return entry
}

func (g *gifAnimation) Bytes() ([]byte, error) {
	var file bytes.Buffer
	g.file.Config = image.Config{ColorModel: g.palette, Width: g.raster.image.Rect.Dx(), Height: g.raster.image.Rect.Dy()}
	err := gif.EncodeAll(&file, &g.file)
	return file.Bytes(), err
}

// cast is a recording in asciinema's format, asciicast v2: a header, and then an event on each line.
type cast struct {
	theme *canvas.Theme
	// shown holds the terminal's rows after the events so far.
	shown   []string
	events  [][]any
	elapsed time.Duration
}

func (c *cast) Add(draw func(canvas.Canvas), stay time.Duration) {
	screen := canvas.New(animationColumns, animationRows, c.theme)
	draw(screen)
	var output strings.Builder
	if c.events == nil {
		output.WriteString(ansi.HideCursor + ansi.EraseEntireScreen)
	}
	for y, row := range strings.Split(screen.String(), "\n") {
		if row != c.shown[y] {
			output.WriteString(ansi.CursorPosition(1, y+1) + row)
			c.shown[y] = row
		}
	}
	c.events = append(c.events, []any{c.elapsed.Seconds(), "o", output.String()})
	c.elapsed += stay
}

func (c *cast) Bytes() ([]byte, error) {
	var file bytes.Buffer
	out := json.NewEncoder(&file)
	err := out.Encode(map[string]any{"version": 2, "width": animationColumns, "height": animationRows, "env": map[string]string{"TERM": "xterm-256color"}})
	// The last event keeps the last frame up for its time, and gives the terminal back.
	for _, event := range append(c.events, []any{c.elapsed.Seconds(), "o", ansi.CursorPosition(1, animationRows) + ansi.ShowCursor}) {
		err = errors.Join(err, out.Encode(event))
	}
	return file.Bytes(), err
}
