package formula

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/expr-lang/expr/ast"
	"gonum.org/v1/gonum/floats"
)

// The operations on lists. Each has one argument, but for opStatistic, whose arguments make one list together.
const opStatistic, opIndex, opSlice, opShots = "statistic", "index", "slice", "shots"

// statistics turn a list, which is neither empty nor has a NaN, into a number. They are NumPy's: std divides by n.
var statistics = map[string]func([]float64) float64{
	"min": slices.Min[[]float64], "minimum": slices.Min[[]float64], "max": slices.Max[[]float64], "maximum": slices.Max[[]float64],
	"sum": floats.Sum, "mean": average, "std": deviation,
	"hypot":  func(xs []float64) float64 { return floats.Norm(xs, 2) },
	"rms":    func(xs []float64) float64 { return floats.Norm(xs, 2) / math.Sqrt(float64(len(xs))) },
	"median": percentile(50),
}

func average(xs []float64) float64 { return floats.Sum(xs) / float64(len(xs)) }

func deviation(xs []float64) float64 {
	mean, squares := average(xs), 0.0
	for _, x := range xs {
		squares += (x - mean) * (x - mean)
	}
	return math.Sqrt(squares / float64(len(xs)))
}

// percentile interpolates linearly between the two nearest values.
func percentile(p float64) func([]float64) float64 {
	return func(xs []float64) float64 {
		sorted, rank := slices.Sorted(slices.Values(xs)), p/100*float64(len(xs)-1)
		below := int(rank)
		return sorted[below] + (rank-float64(below))*(sorted[min(below+1, len(xs)-1)]-sorted[below])
	}
}

// statisticOf is NaN for a list that is empty or has a gap.
func (n *node) statisticOf(xs []float64) float64 {
	if len(xs) == 0 || floats.HasNaN(xs) {
		return math.NaN()
	}
	return n.statistic(xs)
}

// whole reads a constant whole number.
func (c *compiler) whole(tree ast.Node) int {
	n := c.compile(tree)
	if !n.constant() || n.eval(nil) != math.Trunc(n.eval(nil)) || math.Abs(n.eval(nil)) > math.MaxInt32 {
		c.fail("a place in a list is a whole number, which counts from 0: write bpm[3] or bpm[2:10]")
		return 0
	}
	return int(n.eval(nil))
}

func (c *compiler) element(t *ast.MemberNode) *node {
	if _, named := t.Property.(*ast.StringNode); named {
		return c.fail("a formula cannot take a part of a value: %s", backticksHint)
	}
	return &node{op: opIndex, args: []*node{c.compile(t.Node)}, from: c.whole(t.Property)}
}

func (c *compiler) slice(t *ast.SliceNode) *node {
	n := &node{op: opSlice, args: []*node{c.compile(t.Node)}, to: toTheEnd}
	if t.From != nil {
		n.from = c.whole(t.From)
	}
	if t.To != nil {
		n.to = c.whole(t.To)
	}
	if n.from >= n.to && (n.from < 0) == (n.to < 0) {
		return c.fail("the slice [%d:%d] is empty: it takes in its first place, and not its last", n.from, n.to)
	}
	return n
}

// toTheEnd stands for a slice's open end.
const toTheEnd = math.MaxInt

// percentile takes a list, or numbers in square brackets, and a constant from 0 to 100.
func (c *compiler) percentile(arguments []ast.Node) *node {
	const usage = "percentile takes a list and a number from 0 to 100, as in percentile(shots(energy), 80)"
	if len(arguments) != 2 {
		return c.fail(usage)
	}
	p := c.compile(arguments[1])
	if !p.constant() || !(p.eval(nil) >= 0 && p.eval(nil) <= 100) {
		return c.fail(usage)
	}
	return &node{op: opStatistic, args: c.compileAll(spread(arguments[:1])), statistic: percentile(p.eval(nil))}
}

// Uses sorts a formula's names by what is done with them. A name may be in several of the sets.
type Uses struct {
	// Listed names may be lists: they are indexed or sliced, or stand in the only argument of a statistic. For Indexed
	// ones, the places of the elements matter.
	Listed, Indexed []string
	// Shots is true if the formula needs each repeat of a measurement.
	Shots bool
}

// Uses says how the formula uses lists.
func (f *Formula) Uses() (u Uses) {
	var visit func(n *node, listed, indexed bool)
	visit = func(n *node, listed, indexed bool) {
		switch {
		case n.op == opName && indexed:
			u.Indexed = append(u.Indexed, f.names[n.index])
			fallthrough
		case n.op == opName && listed:
			u.Listed = append(u.Listed, f.names[n.index])
		case n.op == opShots:
			u.Shots, listed, indexed = true, false, false
		case n.op == opIndex || n.op == opSlice:
			listed, indexed = true, true
		case n.op == opStatistic:
			listed, indexed = len(n.args) == 1, false
		}
		for _, arg := range n.args {
			visit(arg, listed, indexed)
		}
	}
	visit(f.root, false, false)
	return u
}

// MayBeList reports whether the formula's value can be a list, if the named values can.
func (f *Formula) MayBeList(mayBeList func(name string) bool) bool {
	var visit func(n *node) bool
	visit = func(n *node) bool {
		switch n.op {
		case opName:
			return mayBeList(f.names[n.index])
		case opStatistic, opIndex:
			return false
		}
		return n.op == opSlice || n.op == opShots || slices.ContainsFunc(n.args, visit)
	}
	return visit(f.root)
}

// Value is a number, or else a List, in which a gap is NaN.
type Value struct {
	Number float64
	List   []float64
}

func (v Value) elements() []float64 {
	if v.List == nil {
		return []float64{v.Number}
	}
	return v.List
}

// EvalLists is Eval for values that may be lists. Arithmetic goes element by element, and a number goes with each.
// Shots holds the values of each repeat. The error says that lengths do not fit: no list is ever padded or cut.
func (f *Formula) EvalLists(values []Value, shots [][]Value) (Value, error) {
	return f.root.evalLists(values, shots)
}

func (n *node) evalLists(values []Value, shots [][]Value) (Value, error) {
	if n.op == opName {
		return values[n.index], nil
	}
	var args []Value
	var all []float64
	sets := [][]Value{values}
	if n.op == opShots {
		sets, shots = shots, nil // shots of shots are none
	}
	for _, set := range sets {
		for _, arg := range n.args {
			value, err := arg.evalLists(set, shots)
			if err != nil {
				return value, err
			}
			if args = append(args, value); n.op == opShots || n.op == opStatistic {
				all = append(all, value.elements()...)
			}
		}
	}
	switch n.op {
	case opShots:
		return Value{List: append([]float64{}, all...)}, nil
	case opStatistic:
		return Value{Number: n.statisticOf(all)}, nil
	case opIndex, opSlice:
		return n.part(args[0])
	}
	return n.elementwise(args)
}

// part takes an element or a slice. A place below 0 counts from the end.
func (n *node) part(v Value) (Value, error) {
	place := func(i int) int {
		if i < 0 {
			return i + len(v.List)
		}
		return i
	}
	from, to := place(n.from), place(n.to)
	if n.op == opIndex {
		to = from + 1
	} else if to == toTheEnd {
		to = len(v.List)
	}
	switch {
	case v.List == nil:
		return v, errors.New("it takes a part of a list, and got one number")
	case from < 0 || from >= to || to > len(v.List):
		return v, fmt.Errorf("it reaches beyond a list of %d elements", len(v.List))
	case n.op == opIndex:
		return Value{Number: v.List[from]}, nil
	}
	return Value{List: v.List[from:to]}, nil
}

// elementwise applies an operator or a function of numbers.
func (n *node) elementwise(args []Value) (result Value, err error) {
	// A copy of the node calculates with the numbers put in its arguments.
	scalar := *n
	scalar.args = nil
	for _, arg := range args {
		scalar.args = append(scalar.args, number(arg.Number))
		switch {
		case arg.List == nil:
		case result.List == nil:
			result.List = make([]float64, len(arg.List))
		case len(arg.List) != len(result.List):
			return result, fmt.Errorf("it combines lists of %d and of %d elements", len(result.List), len(arg.List))
		}
	}
	if result.List == nil {
		result.Number = scalar.eval(nil)
	}
	for i := range result.List {
		for k, arg := range args {
			if arg.List != nil {
				scalar.args[k].number = arg.List[i]
			}
		}
		result.List[i] = scalar.eval(nil)
	}
	return result, nil
}
