package sandbox

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/objectives/formula"
	"github.com/vernier/vernier/tui/learn/lessons"
	"github.com/vernier/vernier/tui/plot"
)

// The formula and range with which a sandbox opens.
const (
	DefaultFormula = "x * sin(16*x)"
	DefaultRange   = "0..1"
)

const (
	// LongestFormula bounds the work of a key, which evaluates the formula some thousand times.
	LongestFormula = 200
	// largest is the size beyond which a value counts as none. Its square must stay far from overflow.
	largest = 1e100
	// hiddenReach is the reach of a hidden function's axis, in deviations of its prior. It tells nothing of the draw.
	hiddenReach = 3.5
)

// Builtins lists the built-in problems that the screen offers. A flag may name any of one or two knobs.
var Builtins = []builtin.Entry{
	{Name: "sines", Summary: "of x: many peaks, one a little higher"},
	{Name: "michalewicz-1d", Summary: "of x: a narrow valley in a plain"},
	{Name: "rastrigin-1d", Summary: "of x: a bowl with deep ripples"},
	{Name: "branin", Summary: "of x and y: three equal minima"},
	{Name: "camelback", Summary: "of x and y: six humps"},
	{Name: "rosenbrock", Summary: "of x and y: a curved valley"},
	{Name: "ackley", Summary: "of x and y: a rugged funnel"},
	{Name: "safe-camelback", Summary: "of x and y: noisy humps that must stay above 0"},
}

// Function is what a sandbox searches. It is never changed.
type Function struct {
	// Chapter holds the title, the problem and the axes.
	Chapter lessons.Chapter
	// Formula and Range are as they were typed. They are empty for other functions.
	Formula, Range string
	// Hidden is true of a random function, which is not drawn at first.
	Hidden bool
	// samples holds an even grid of the function, lowest first. It is nil for more than two knobs.
	samples []sample
}

type sample struct {
	x     engine.Point
	value float64
}

// Find reads the name of a built-in problem, hidden or hidden-2d, or else a formula over a range.
func Find(text, span string, seed uint64) (*Function, error) {
	switch {
	case text == "hidden":
		return Hidden(1, seed), nil
	case text == "hidden-2d":
		return Hidden(2, seed), nil
	case builtin.Has(text):
		return Builtin(text, seed)
	}
	return Formula(text, span)
}

// Hidden is a draw from a Gaussian process over one or two knobs.
func Hidden(knobs int, seed uint64) *Function {
	f, err := Builtin(fmt.Sprintf("gp-sample-matern52-%dd", knobs), seed)
	if err != nil {
		panic(err)
	}
	f.Hidden, f.Chapter.Title, f.Chapter.Range = true, "a hidden function", [2]float64{-hiddenReach, hiddenReach}
	def := f.Chapter.Problem
	draw := def.Truth.Readings
	def.Problem.Objective.Maximize, def.Truth.Optimum = true, math.NaN()
	def.Truth.Readings = remembered(func(x engine.Point) float64 { return draw(x)["f"] })
	return f
}

// remembered gives a costly function as the reading f. It keeps the values, since each step draws it on the same grid.
func remembered(f func(engine.Point) float64) func(engine.Point) map[string]float64 {
	const mostKept = 4096
	var mu sync.Mutex
	kept := map[[2]float64]float64{}
	return func(x engine.Point) map[string]float64 {
		mu.Lock()
		defer mu.Unlock()
		key := [2]float64{x[0], x[len(x)-1]}
		if _, known := kept[key]; !known {
			if len(kept) == mostKept {
				clear(kept)
			}
			kept[key] = f(x)
		}
		return map[string]float64{"f": kept[key]}
	}
}

// Builtin is a built-in problem of one or two knobs. The method is told its noise.
func Builtin(name string, seed uint64) (*Function, error) {
	def, err := builtin.New(name, seed)
	if err != nil {
		return nil, err
	}
	p := &def.Problem
	if len(p.Space) > 2 || p.Several() {
		return nil, fmt.Errorf("the sandbox takes one objective of one or two knobs, which %s is not: try sines or branin", name)
	}
	p.Noise = map[string]float64{}
	for _, reading := range def.ReadingNames() {
		p.Noise[reading] = def.Truth.Noise[reading]
	}
	for i := range p.Space {
		p.Space[i].Name = "xy"[i : i+1]
	}
	return survey(lessons.Chapter{Title: name, Problem: def}).framed(), nil
}

// Formula is a formula of x, or of x and y, to be maximised. Span is LOW..HIGH, or one such for each with a comma between.
func Formula(text, span string) (*Function, error) {
	f, err := parseFormula(text)
	if err != nil {
		return nil, err
	}
	names := f.Names()
	space, err := parseRanges(span, slices.Contains(names, "y"))
	if err != nil {
		return nil, err
	}
	readings := remembered(func(x engine.Point) float64 {
		values := make([]float64, len(names))
		for i, name := range names {
			values[i] = x[strings.Index("xy", name)]
		}
		if value := f.Eval(values); math.Abs(value) <= largest {
			return value
		}
		return math.NaN()
	})
	function := survey(lessons.Chapter{Title: f.String(), Problem: &objectives.Definition{
		Problem: engine.Problem{Name: "sandbox", Space: space, Objective: engine.Objective{Name: "f", Maximize: true}, Noise: map[string]float64{"f": 0}},
		Truth:   &objectives.Truth{Readings: readings, Optimum: math.NaN()},
	}})
	if len(function.samples) == 0 {
		return nil, fmt.Errorf("the formula has no value in the range %s, or only ones beyond %g: change one of the two", span, largest)
	}
	function.Formula, function.Range = f.String(), span
	return function.framed(), nil
}

var (
	// leftSide is the "f(x) =" or "y =" that people write before a formula.
	leftSide = regexp.MustCompile(`^\s*[a-z]\s*(\([a-z, ]*\))?\s*=\s*([^=]|$)`)
	// juxtaposed finds a product without its sign, such as 2x or (x)(y).
	juxtaposed = regexp.MustCompile(`(\b[\d.]+|\))\s*([a-df-z]+|e[a-z]+|\()`)
)

func parseFormula(text string) (*formula.Formula, error) {
	if n := utf8.RuneCountInString(text); n > LongestFormula {
		return nil, fmt.Errorf("the formula has %d characters, and may have %d", n, LongestFormula)
	}
	text = strings.TrimSpace(leftSide.ReplaceAllString(text, "$2"))
	f, err := formula.Parse(text, nil)
	if err != nil {
		if parts := juxtaposed.FindStringSubmatch(text); parts != nil && parts[2] != "and" && parts[2] != "or" {
			return nil, fmt.Errorf("a product needs its sign: write %s*%s for %s", parts[1], parts[2], parts[0])
		}
		return nil, err
	}
	for _, name := range f.Names() {
		if name == "e" {
			return nil, errors.New("the formula knows x, y and pi, and not e: write exp(x) for e^x")
		} else if name != "x" && name != "y" {
			return nil, fmt.Errorf("the formula knows x, y and pi, and not %q", name)
		}
	}
	if uses := f.Uses(); uses.Indexed != nil || uses.Shots {
		return nil, errors.New("x and y are single numbers here, with no elements or repeats")
	}
	if len(f.Names()) == 0 {
		return nil, fmt.Errorf("the formula is the same everywhere: use x in it, as in %s", DefaultFormula)
	}
	return f, nil
}

func parseRanges(span string, both bool) (space engine.Space, err error) {
	// Limits that keep a range's ends apart in floating point, and its width finite.
	const narrowest, widest = 1e-6, 1e12
	ranges := strings.Split(span, ",")
	for i, text := range []string{ranges[0], ranges[len(ranges)-1]} {
		first, second, _ := strings.Cut(text, "..")
		low, lowErr := strconv.ParseFloat(strings.TrimSpace(first), 64)
		high, highErr := strconv.ParseFloat(strings.TrimSpace(second), 64)
		if lowErr != nil || highErr != nil || !(low < high) || len(ranges) > 2 {
			return nil, fmt.Errorf("the range cannot be %q: write the lower end first, as in -1..2.5, or for x and y -1..1, 0..5", span)
		}
		if size := max(-low, high); size > widest || high-low < narrowest*max(size, narrowest) {
			return nil, fmt.Errorf("the range %s is too wide or too narrow to draw: scale x in the formula", strings.TrimSpace(text))
		}
		if i == 0 || both {
			space = append(space, engine.Variable{Name: "xy"[i : i+1], Low: low, High: high})
		}
	}
	return space, nil
}

// survey samples a chapter's function, if it has one or two knobs.
func survey(chapter lessons.Chapter) *Function {
	f, problem := &Function{Chapter: chapter}, &chapter.Problem.Problem
	knobs := len(problem.Space)
	if knobs > 2 {
		return f
	}
	columns, rows := 256, 1
	if knobs == 2 {
		columns, rows = 24, 24
	}
	for i := range columns * rows {
		u := []float64{(float64(i%columns) + 0.5) / float64(columns), (float64(i/columns) + 0.5) / float64(rows)}
		x := problem.Space.Decode(u[:knobs])
		if value := chapter.Problem.Truth.Readings(x)[problem.Objective.Name]; engine.Finite(value) {
			f.samples = append(f.samples, sample{x, value})
		}
	}
	slices.SortStableFunc(f.samples, func(a, b sample) int { return cmp.Compare(a.value, b.value) })
	return f
}

// framed gives the function an axis with room for a band. A pole may run off it.
func (f *Function) framed() *Function {
	const outlying, room = 0.02, 0.3
	low, high := f.quantile(outlying).value, f.quantile(1-outlying).value
	axis := plot.Linear(plot.Extent{Low: low - room*(high-low), High: high + room*(high-low)})
	f.Chapter.Range = [2]float64{axis.Low, axis.High}
	return f
}

func (f *Function) quantile(share float64) sample {
	return f.samples[int(math.Round(share*float64(len(f.samples)-1)))]
}

// height is the length of the objective's axis, to which the steps of the noise and the limit are scaled.
func (f *Function) height() float64 { return cmp.Or(f.Chapter.Range[1]-f.Chapter.Range[0], 1) }

func (f *Function) problem() *engine.Problem { return &f.Chapter.Problem.Problem }

// Space is the function's knobs.
func (f *Function) Space() engine.Space { return f.problem().Space }
