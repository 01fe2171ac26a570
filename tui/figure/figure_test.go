package figure

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"image/png"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/charmbracelet/x/vt"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/plot"
)

var unit = plot.Axis{High: 1}

func chartOn(c canvas.Canvas) plot.Chart {
	body, foot := c.Rows(c.H - 2)
	chart := plot.New(body, unit, unit, 6)
	chart.XAxis(foot, "", []plot.Tick{{Value: 0.3, Label: "here"}})
	return chart
}

func pixels(t *testing.T, p Picture) image.Image {
	file, err := p.PNG()
	if err != nil {
		t.Fatal(err)
	}
	decoded, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	return decoded
}

// coverage counts the pixels of a colour, and finds their centre.
func coverage(m image.Image, colour color.RGBA) (n, x, y float64) {
	for i := range m.Bounds().Dx() * m.Bounds().Dy() {
		if column, row := i%m.Bounds().Dx(), i/m.Bounds().Dx(); m.(*image.RGBA).RGBAAt(column, row) == colour {
			n, x, y = n+1, x+float64(column)+0.5, y+float64(row)+0.5
		}
	}
	return n, x / n, y / n
}

func TestAPointLiesAtItsTicksInBothKindsOfFile(t *testing.T) {
	const words = `a<b & "c"`
	p := Draw(func(c canvas.Canvas) {
		chartOn(c).Mark(0.3, 0.4, '●', canvas.Bad)
		c.Text(20, 0, words+"\x1b]0;", canvas.Plain)
	})
	var file struct {
		Texts []struct {
			X     float64 `xml:"x,attr"`
			Y     float64 `xml:"y,attr"`
			Words string  `xml:",chardata"`
		} `xml:"text"`
	}
	if err := xml.Unmarshal(p.SVG(), &file); err != nil {
		t.Fatal(err)
	}
	labels := map[string]point{}
	for _, text := range file.Texts {
		labels[text.Words] = point{text.X/svgCell + float64(len(text.Words))/2, text.Y/svgCell - baseline}
	}
	_, x, y := coverage(pixels(t, p), ink(canvas.Bad))
	if !(math.Hypot(x-pngCell*labels["here"].x, y-pngCell*labels["0.4"].y) < 1) {
		t.Errorf("the point is at pixel %v, %v and the labels at %v", x, y, labels)
	}
	if _, ok := labels[words+"?]0;"]; !ok {
		t.Errorf("the words are not whole and harmless in %v", labels)
	}
}

func TestAreasHaveTheirClosedForms(t *testing.T) {
	cone := plot.Field{W: 41}
	for i := range 41 * 41 {
		cone.Values = append(cone.Values, math.Hypot(float64(i%41)/40-0.5, float64(i/41)/40-0.5))
	}
	flat := plot.Field{W: 2, Values: []float64{198, 198, 198, 198 + 1e-13}}
	const whole = (columns - 6) * pngCell * (rows - 2.5) * 2 * pngCell
	xs := []float64{0, 1}
	for name, test := range map[string]struct {
		draw   func(plot.Chart)
		colour color.RGBA
		share  float64
	}{
		"the brightest level of a cone":         {func(ch plot.Chart) { ch.Heat(cone, plot.Scale{Edges: []float64{0, 0.3, 1}, Falling: true}) }, heat[1], math.Pi * 0.09},
		"the rest of it":                        {func(ch plot.Chart) { ch.Heat(cone, plot.Scale{Edges: []float64{0, 0.3, 1}}) }, heat[1], 1 - math.Pi*0.09},
		"a field that is flat but for rounding": {func(ch plot.Chart) { ch.Heat(flat, plot.NewScale(9, false, flat.Values)) }, heat[4], 1},
		"a band that leaves the chart":          {func(ch plot.Chart) { ch.Band(xs, []float64{-5, -5}, []float64{0, 2}) }, bandTint, 0.75},
		"its safe part":                         {func(ch plot.Chart) { ch.SafeBand(xs, []float64{-5, -5}, []float64{0, 2}, 0.25, 0.5, 0, false) }, safeTint, 0.1875},
	} {
		n, _, _ := coverage(pixels(t, Draw(func(c canvas.Canvas) { test.draw(chartOn(c)) })), test.colour)
		if math.Abs(n/whole-test.share) > 0.005 {
			t.Errorf("%s covers %.4f of the chart, not %.4f", name, n/whole, test.share)
		}
	}
}

func scene(step int) func(canvas.Canvas) {
	return func(c canvas.Canvas) {
		chartOn(c).Line([]float64{0, 1}, []float64{0, float64(step) / 3}, canvas.Good)
		c.Text(10, step, fmt.Sprint("step ", step), canvas.Bold)
	}
}

func animate(t *testing.T, name string, steps ...int) []byte {
	a, err := NewAnimation(name, false)
	if err != nil {
		t.Fatal(err)
	}
	for _, step := range steps {
		a.Add(scene(step), 250*time.Millisecond)
	}
	file, err := a.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestAGIFEndsAsItsLastFrameAloneWould(t *testing.T) {
	play := func(steps ...int) []byte {
		g, err := gif.DecodeAll(bytes.NewReader(animate(t, "a.GIF", steps...)))
		if err != nil || !slices.Equal(g.Delay, slices.Repeat([]int{25}, len(steps))) {
			t.Fatal(err, g)
		}
		screen := image.NewRGBA(g.Image[0].Rect)
		for _, frame := range g.Image {
			draw.Draw(screen, frame.Rect, frame, frame.Rect.Min, draw.Over)
		}
		return screen.Pix
	}
	if last := play(2); !bytes.Equal(play(1, 3, 3, 2), last) || bytes.Equal(play(1), last) {
		t.Error("the frames do not add up to the last one")
	}
}

func TestACastPlaysOnATerminal(t *testing.T) {
	lines := strings.Split(strings.TrimSuffix(string(animate(t, "a.cast", 1, 3, 2)), "\n"), "\n")
	var header struct{ Version, Width, Height int }
	if err := json.Unmarshal([]byte(lines[0]), &header); err != nil || header.Version != 2 || len(lines) != 5 {
		t.Fatal(err, lines)
	}
	terminal := vt.NewEmulator(header.Width, header.Height)
	for i, line := range lines[1:] {
		var event [3]any
		if err := json.Unmarshal([]byte(line), &event); err != nil || event[0] != float64(i)/4 || event[1] != "o" {
			t.Fatal(err, line)
		}
		terminal.WriteString(event[2].(string))
	}
	want := canvas.New(header.Width, header.Height, theme)
	scene(2)(want)
	for i := range want.W * want.H {
		if x, y := i%want.W, i/want.W; terminal.CellAt(x, y).Content != string(want.At(x, y).Rune) {
			t.Fatalf("cell %d, %d is wrong in\n%s", x, y, terminal.String())
		}
	}
}

func TestSavingReplacesNothingAndStaysInTheFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	os.WriteFile("my-lab-map-7.png", []byte("mine"), 0o600)
	said := Draw(scene(1)).Save("../My lab", "Map", 7)()
	entries, _ := os.ReadDir(".")
	kept, _ := os.ReadFile("my-lab-map-7.png")
	if said != Saved("Saved my-lab-map-7_2.svg and .png") || len(entries) != 3 || string(kept) != "mine" {
		t.Errorf("it said %q and left %v", said, entries)
	}
}

func TestASampleKeepsBothEnds(t *testing.T) {
	if got := fmt.Sprint(Sample(0, 5), Sample(3, 5), Sample(100, 5)); got != "[0] [0 1 2 3] [0 25 50 75 100]" {
		t.Error(got)
	}
}
