package report

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// figure is a plot, as both the page and an image file draw it.
type figure struct {
	// Name chooses it on the command line.
	Name, Title string
	X, Y        axis
	Layers      []layer
	Wide        bool
}

// layer is points of one style, within the unit square.
type layer struct {
	style
	points []point
}

type point struct{ x, y float64 }

type shape int

const (
	dots shape = iota
	crosses
	curve
	area
	// rules run from bottom to top, and stubs only a little way up.
	rules
	stubs
)

// style is a look with one meaning. Class names it in the style sheet; the colour is for images.
type style struct {
	Class, Label string
	shape        shape
	colour       uint32
}

var (
	readingStyle  = style{"reading", "reading", dots, 0x52708fb0}
	importedStyle = style{"imported", "imported", dots, 0xb08a3eb0}
	excludedStyle = style{"excluded", "excluded", crosses, 0x8a929cff}
	crossedStyle  = style{"crossed", "past a limit", crosses, 0xc2362bff}
	failedStyle   = style{"failed", "failed", stubs, 0xc2362bff}
	changeStyle   = style{"change", "operator's change", rules, 0x8a63b880}
	recordStyle   = style{"record", "best reading so far", curve, 0x0b7a75ff}
	limitStyle    = style{"limit", "limit", curve, 0xc2362bff}
	meanStyle     = style{"mean", "model", curve, 0x0b7a75ff}
	bandStyle     = style{"band", "uncertainty", area, 0x0b7a7528}
	safeStyle     = style{"safe", "predicted safe", area, 0x74b84ab0}
	bestStyle     = style{"best", "best setting", rules, 0x1c2530b0}
)

// mostMarks bounds a layer, and so the page, however long the run.
const mostMarks = 1500

// add draws points given in the axes' own units. It leaves out those that are unknown.
func (f *figure) add(s style, points []point) {
	var placed []point
	for _, p := range points {
		p = point{f.X.place(p.x), f.Y.place(p.y)}
		if s.shape == rules || s.shape == stubs {
			p.y = 0
		}
		outside := p.x < -0.01 || p.x > 1.01 || p.y < -0.01 || p.y > 1.01
		if !math.IsNaN(p.x) && !math.IsNaN(p.y) && (!outside || s.shape == curve || s.shape == area) {
			placed = append(placed, point{min(max(p.x, 0), 1), min(max(p.y, 0), 1)})
		}
	}
	switch s.shape {
	case area:
	case curve:
		for _, stretch := range inView(simplify(placed)) {
			f.Layers = append(f.Layers, layer{s, stretch})
		}
		return
	default:
		placed = thin(placed)
	}
	if len(placed) > 0 {
		f.Layers = append(f.Layers, layer{s, placed})
	}
}

// inView cuts a curve where it has left the plot, so that it does not seem to level off at the edge.
func inView(points []point) (stretches [][]point) {
	from := 0
	for i := 1; i <= len(points); i++ {
		if i == len(points) || points[i].y == points[i-1].y && (points[i].y == 0 || points[i].y == 1) {
			if i-from > 1 {
				stretches = append(stretches, points[from:i])
			}
			from = i
		}
	}
	return stretches
}

// thin keeps one point in each cell of a grid just coarse enough, so that no outlier is lost.
// Shuffling avoids stripes along the cells' edges, and the lowest and highest points always stay.
func thin(points []point) []point {
	if len(points) <= mostMarks {
		return points
	}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(points), func(i, j int) { points[i], points[j] = points[j], points[i] })
	byHeight := func(a, b point) int { return cmp.Compare(a.y, b.y) }
	lowest, highest := slices.MinFunc(points, byHeight), slices.MaxFunc(points, byHeight)
	for cells := 400.0; len(points) > mostMarks; cells /= 1.5 {
		seen := map[[2]int]bool{}
		points = slices.DeleteFunc(points, func(p point) bool {
			cell := [2]int{int(p.x * cells), int(p.y * cells / 3)}
			taken := seen[cell]
			seen[cell] = true
			return taken
		})
	}
	return append(points, lowest, highest)
}

// simplify keeps the first and last point of a curve in each narrow column.
func simplify(points []point) (kept []point) {
	column := func(i int) int { return int(points[i].x * mostMarks / 2) }
	for i, p := range points {
		if i == 0 || i == len(points)-1 || column(i-1) != column(i) || column(i+1) != column(i) {
			kept = append(kept, p)
		}
	}
	return kept
}

// frame is a figure's size on the page, and the edges of its plotting area.
type frame struct{ Width, Height, Left, Right, Top, Bottom float64 }

func (f *figure) Frame() frame {
	if f.Wide {
		return frame{880, 290, 58, 860, 8, 248}
	}
	return frame{430, 210, 58, 410, 8, 168}
}

func (f frame) X(x float64) float64 { return math.Round(10*(f.Left+x*(f.Right-f.Left))) / 10 }
func (f frame) Y(y float64) float64 { return math.Round(10*(f.Bottom+y*(f.Top-f.Bottom))) / 10 }

// Path is the layer as the data of one SVG path.
func (l layer) Path(f frame) string {
	var d strings.Builder
	for i, p := range l.points {
		verb := "M"
		if i > 0 && (l.shape == curve || l.shape == area) {
			verb = "L"
		}
		fmt.Fprintf(&d, "%s%g %g", verb, f.X(p.x), f.Y(p.y))
		switch l.shape {
		case dots:
			d.WriteString("h.01")
		case crosses:
			d.WriteString("m-3-3l6 6m0-6l-6 6")
		case rules:
			fmt.Fprintf(&d, "V%g", f.Top)
		case stubs:
			d.WriteString("v-9")
		}
	}
	return d.String()
}

// Sample is the style's path in a legend.
func (s style) Sample() string {
	return [...]string{dots: "M9 6h.01", crosses: "M6 3l6 6m0-6l-6 6", curve: "M1 6h16", area: "M1 1h16v10h-16z", rules: "M9 0v12", stubs: "M9 2v9"}[s.shape]
}

// gallery is figures that share a legend.
type gallery []*figure

func (g gallery) Legend() (styles []style) {
	for _, f := range g {
		for _, l := range f.Layers {
			if !slices.Contains(styles, l.style) {
				styles = append(styles, l.style)
			}
		}
	}
	return styles
}
