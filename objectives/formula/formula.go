// Package formula reads and evaluates the formulas of a problem: derived readings, rules and conditions.
//
// The syntax is expr's (github.com/expr-lang/expr), cut down to arithmetic, comparisons and
// mathematical functions. A name that is not an identifier goes in backticks. expr only parses:
// the tree is evaluated here, in float64, so a formula can do nothing but calculate.
package formula

import (
	"math"
	"slices"
)

// Formula is a number or a condition that follows from named values. It is safe for concurrent use.
type Formula struct {
	text  string
	names []string
	root  *node
}

// String returns the formula as it was written.
func (f *Formula) String() string { return f.text }

// Names lists the names that the formula uses, each once, in the order of their first use.
func (f *Formula) Names() []string { return slices.Clone(f.names) }

// IsCondition reports whether the formula is true or false, rather than a number.
func (f *Formula) IsCondition() bool { return f.root.condition }

// Eval returns the formula's value, given one value for each of Names. A condition gives 1 or 0, or
// NaN if it hangs on a comparison with NaN.
func (f *Formula) Eval(values []float64) float64 { return f.root.eval(values) }

// node is a number, a name, or an operator or function with its arguments.
type node struct {
	// op is the operator or function, or one of the constants that begin with op.
	op   string
	args []*node
	// number is the value of an opNumber, and index the place of an opName in Formula.names.
	number float64
	index  int
	// from is the place of an opIndex, and from and to are the ends of an opSlice.
	from, to int
	// One of these is set for an operator or function.
	unary     func(float64) float64
	binary    func(a, b float64) float64
	statistic func([]float64) float64
	condition bool
}

const opNumber, opName, opChoice = "number", "name", "?"

func number(x float64) *node { return &node{op: opNumber, number: x} }

func (n *node) eval(values []float64) float64 {
	switch {
	case n.binary != nil:
		return n.binary(n.args[0].eval(values), n.args[1].eval(values))
	case n.unary != nil:
		return n.unary(n.args[0].eval(values))
	case n.op == opName:
		return values[n.index]
	case n.op == opNumber:
		return n.number
	case n.statistic != nil:
		xs := make([]float64, len(n.args))
		for i, arg := range n.args {
			xs[i] = arg.eval(values)
		}
		return n.statisticOf(xs)
	case n.op != opChoice:
		return math.NaN() // only EvalLists has lists
	}
	switch n.args[0].eval(values) {
	case 1:
		return n.args[1].eval(values)
	case 0:
		return n.args[2].eval(values)
	}
	return math.NaN()
}
