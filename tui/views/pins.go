package views

import (
	"math"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/plot"
)

// Pin is a point that a picture marks beside the run's own. The pictures that have knobs for axes draw it.
type Pin struct {
	X    []float64
	Kind PinKind
}

// PinKind says what a pin stands for.
type PinKind int

const (
	// Passed is a proposal that was not measured.
	Passed PinKind = iota
	// Guess is one of many. Those that share a cell are counted.
	Guess
	// Cursor is the point that the user is choosing.
	Cursor
)

// drawPins draws the frame's pins on a chart. At gives a point's place there, from where it lies in each knob's range.
// A chart whose height is a reading, and no knob, has them at its foot.
func drawPins(f Frame, chart plot.Chart, at func(u []float64) (x, y float64)) {
	guesses := map[[2]int]int{}
	for _, pin := range f.Pins {
		if x, y := at(f.Problem.Space.Encode(pin.X)); pin.Kind == Guess {
			guesses[[2]int{chart.Column(x), chart.Row(y)}]++
		}
	}
	for _, pin := range f.Pins {
		x, y := at(f.Problem.Space.Encode(pin.X))
		cell := [2]int{chart.Column(x), chart.Row(y)}
		if math.IsNaN(y) {
			if y = chart.Y.Low; pin.Kind == Cursor {
				chart.Stem(x, chart.Y.Low, chart.Y.High, canvas.Accent|canvas.Bold)
			}
		}
		switch {
		case pin.Kind == Passed:
			chart.Point(x, y, '▲', canvas.Next|canvas.Bold)
		case pin.Kind == Guess && guesses[cell] > 0:
			chart.Point(x, y, rune("123456789#"[min(guesses[cell], 10)-1]), canvas.Accent|canvas.Bold|canvas.Reverse)
			delete(guesses, cell)
		case pin.Kind == Cursor:
			chart.Point(x, y, '+', canvas.Accent|canvas.Bold|canvas.Reverse)
		}
	}
}

// pinsAlong places pins on a chart along one knob.
func pinsAlong(knob int) func([]float64) (float64, float64) {
	return func(u []float64) (float64, float64) { return u[knob], math.NaN() }
}

// pinsOver places pins on a chart of two knobs.
func pinsOver(across, up int) func([]float64) (float64, float64) {
	return func(u []float64) (float64, float64) { return u[across], u[up] }
}
