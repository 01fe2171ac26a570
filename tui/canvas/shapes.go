package canvas

// Point is a position in cells from the top left corner. The middle of the first cell is (0.5, 0.5).
type Point struct{ X, Y float64 }

// ShapeKind says how a Shape is drawn.
type ShapeKind uint8

const (
	// Stroke is a line along each path, with the weight and the dashes of the shape's Glyph.
	Stroke ShapeKind = iota
	// Area fills the paths with the style's tint.
	Area
	// Marker is the Glyph at the first point.
	Marker
	// Label is the Text, with its middle at the first point.
	Label
)

// Shape is a part of a picture that is not bound to the cells.
type Shape struct {
	Kind  ShapeKind
	Style Style
	Glyph rune
	Text  string
	Paths [][]Point
}

// NewSmooth returns a blank canvas for a picture file. It keeps shapes as well as cells, and charts
// draw on it with those. String shows the cells alone.
func NewSmooth(w, h int, theme *Theme) Canvas {
	c := New(w, h, theme)
	c.shapes = new([]Shape)
	return c
}

// Smooth reports whether c takes shapes.
func (c Canvas) Smooth() bool { return c.shapes != nil }

// Add puts a shape on a smooth canvas, over the earlier ones. It takes over the paths, and does not clip them.
func (c Canvas) Add(s Shape) {
	if len(s.Paths) == 0 || c.W == 0 || c.H == 0 {
		return
	}
	for _, path := range s.Paths {
		for i, p := range path {
			path[i] = Point{p.X + float64(c.x), p.Y + float64(c.y)}
		}
	}
	s.Text = Clean(s.Text)
	*c.shapes = append(*c.shapes, s)
}

// Shapes lists those of the whole screen, in the order in which they were added.
func (c Canvas) Shapes() []Shape { return *c.shapes }
