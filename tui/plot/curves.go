package plot

import "github.com/vernier/vernier/tui/canvas"

// Curve is one of several that are compared. One without points keeps its letter, and is not drawn.
type Curve struct {
	Name          string
	Steps, Values []float64
}

// Each curve has an ink and a letter, so that it can be followed without colour too.
var inks = []canvas.Style{canvas.Accent, canvas.Warn, canvas.Good, canvas.Next, canvas.Bad, canvas.Plain}

// Letter marks the curve with that index.
func Letter(index int) rune { return 'A' + rune(index%26) }

// Curves draws curves against the steps from 0 to last, under a title and above their legend.
func Curves(title canvas.Line, curves []Curve, last float64, y Axis, width int, theme *canvas.Theme) canvas.Canvas {
	const rows = 12
	var keys []canvas.Line
	for i, curve := range curves {
		if ink := inks[i%len(inks)]; len(curve.Steps) > 0 {
			keys = append(keys, canvas.Line{(ink | canvas.Bold).Of(string(Letter(i))), ink.Of(" " + curve.Name)})
		}
	}
	legend, x := canvas.Flow(keys, width, 3), Axis{High: max(last, 1)}
	c := canvas.New(width, 1+rows+2+len(legend), theme)
	c.Line(0, 0, title)
	area := New(c.Part(0, 1, width, rows), x, y, Gutter(y, rows))
	area.XAxis(c.Part(0, 1+rows, width, 2), "step", x.Ticks(min(width/8, int(x.High))))
	c.Part(0, 3+rows, width, len(legend)).Lines(legend)
	for i, curve := range curves {
		area.Line(curve.Steps, curve.Values, inks[i%len(inks)])
	}
	// Letters go on last, and are staggered, so that curves that coincide all show theirs.
	const marks = 3
	for i, curve := range curves {
		for mark := range min(marks, len(curve.Steps)) {
			k := int(float64(len(curve.Steps)-1) * (float64(mark) + float64(i+1)/float64(len(curves))) / marks)
			area.Mark(curve.Steps[k], curve.Values[k], Letter(i), inks[i%len(inks)]|canvas.Bold)
		}
	}
	return c
}
