package plot

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/charmbracelet/colorprofile"
	"pgregory.net/rapid"

	"github.com/vernier/vernier/tui/canvas"
)

func TestTicksAreRound(t *testing.T) {
	for want, axis := range map[string]Axis{
		"0 50 100":            {0, 120, false},
		"-0.2 0.0 0.2 0.4":    {-0.31, 0.47, false},
		"0 1e-19 2e-19 3e-19": {0, 3e-19, false},
		"1e12 1.5e12 2e12":    {1e12, 2e12, false},
		"100 1 0.01 1e-4":     {1e-4, 100, true},
	} {
		var labels []string
		for _, tick := range axis.Ticks(4) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("%v: got %s, want %s", axis, got, want)
		}
	}
}

func TestAnAxisHoldsItsDataAndLabelsTellTheTruth(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		unit := math.Pow10(rapid.IntRange(-25, 15).Draw(t, "decade"))
		var e Extent
		for range 2 {
			e.Add(unit*float64(rapid.IntRange(-1e6, 1e6).Draw(t, "value")), math.NaN(), math.Inf(1))
		}
		axis := Linear(e)
		ticks := axis.Ticks(rapid.IntRange(0, 12).Draw(t, "n"))
		if axis.At(e.Low) < -1e-6 || axis.At(e.High) > 1+1e-6 || len(ticks) < 2 {
			t.Fatalf("axis %v with ticks %v for %v", axis, ticks, e)
		}
		for _, tick := range ticks {
			if read, err := strconv.ParseFloat(tick.Label, 64); err != nil || math.Abs(axis.At(read)-axis.At(tick.Value)) > 1e-6 {
				t.Fatalf("%v is labelled %s", tick.Value, tick.Label)
			}
		}
	})
}

func TestADiagonalIsDrawnDotByDot(t *testing.T) {
	c := canvas.New(4, 2, canvas.NewTheme(colorprofile.ASCII, canvas.Unknown, false))
	unit := Axis{High: 1}
	Chart{unit, unit, c}.Line([]float64{0, 1}, []float64{0, 1}, canvas.Plain)
	if got, want := c.String(), "  ⡠⠊\n⡠⠊  "; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
