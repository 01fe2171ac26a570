package formula

import (
	"math"
	"slices"
)

// Comparison says that Difference stands to 0 as Operator says.
type Comparison struct {
	// Operator is one of ==, !=, <, <=, > and >=.
	Operator string
	// Difference is the left side minus the right. It has the text and the Names of the whole formula.
	Difference *Formula
}

// Comparisons splits a condition into comparisons that must all hold: "0 < a <= b and c == 1" has
// three. It returns nil for a condition of any other shape.
func (f *Formula) Comparisons() []Comparison { return f.split(f.root) }

func (f *Formula) split(n *node) []Comparison {
	if comparisons[n.op] != nil {
		return []Comparison{{n.op, &Formula{f.text, f.names, calculate("-", n.args[0], n.args[1])}}}
	}
	if n.op != "and" {
		return nil
	}
	left, right := f.split(n.args[0]), f.split(n.args[1])
	if left == nil || right == nil {
		return nil
	}
	return append(left, right...)
}

// Linear writes the formula as constant + Σ weights[i]·Names[i], if it has that form. It goes by how
// the formula is written: a*a - a*a is not linear.
func (f *Formula) Linear() (weights []float64, constant float64, ok bool) {
	n := len(f.names)
	terms := f.root.linear(n)
	if terms == nil || slices.ContainsFunc(terms, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
		return nil, 0, false
	}
	return terms[:n], terms[n], true
}

// linear returns the weight of each name and then the constant, or nil if the node is not linear.
func (n *node) linear(names int) []float64 {
	terms := make([]float64, names+1)
	switch {
	case n.constant():
		terms[names] = n.eval(nil)
		return terms
	case n.op == opName:
		terms[n.index] = 1
		return terms
	case n.op == opStatistic && len(n.args) == 1 && n.statistic([]float64{-1}) == -1: // as sum(a + b) is a + b
		return n.args[0].linear(names)
	case n.op != "+" && n.op != "-" && n.op != "*" && n.op != "/":
		return nil
	}
	a, b := n.args[0].linear(names), n.args[1].linear(names)
	if a == nil || b == nil {
		return nil
	}
	for i := range terms {
		switch {
		case n.op == "+" || n.op == "-":
			terms[i] = n.binary(a[i], b[i])
		case n.args[1].constant():
			terms[i] = n.binary(a[i], b[names])
		case n.args[0].constant() && n.op == "*":
			terms[i] = a[names] * b[i]
		default:
			return nil
		}
	}
	return terms
}

// constant reports whether the node uses no name.
func (n *node) constant() bool {
	return n.op != opName && !slices.ContainsFunc(n.args, func(arg *node) bool { return !arg.constant() })
}
