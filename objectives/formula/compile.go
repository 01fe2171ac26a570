package formula

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"
)

// compiler turns expr's tree into nodes, and refuses whatever is not a calculation.
type compiler struct {
	source []rune
	labels map[string][]string
	names  []string
	terms  int
	// err is the first fault. Nodes made after it mean nothing.
	err error
}

var synonyms = map[string]string{"^": "**", "&&": "and", "||": "or", "!": "not"}

func (c *compiler) fail(format string, args ...any) *node {
	if c.err == nil {
		c.err = fmt.Errorf(format, args...)
	}
	return number(0)
}

func (c *compiler) compile(tree ast.Node) *node {
	c.terms++
	if c.terms > maxTerms {
		return c.fail("the formula is too long: it may have %d numbers, names and operations", maxTerms)
	}
	if name, ok := c.nameOf(tree); ok {
		if c.labels[name] != nil {
			return c.fail("%s has labels, not numbers: compare it with one, as in %s == '%s'", name, Quote(name), c.labels[name][0])
		}
		return c.name(name)
	}
	switch t := tree.(type) {
	case *ast.IdentifierNode:
		return number(math.Pi)
	case *ast.IntegerNode:
		return number(float64(t.Value))
	case *ast.FloatNode:
		return number(t.Value)
	case *ast.BoolNode:
		return &node{op: opNumber, number: truth(t.Value), condition: true}
	case *ast.StringNode:
		return c.fail("'%s' is a label, and can only be compared with a knob that has labels: %s", t.Value, backticksHint)
	case *ast.UnaryNode:
		return c.unary(t)
	case *ast.BinaryNode:
		return c.binary(t)
	case *ast.ConditionalNode:
		args := []*node{c.condition(t.Cond, "?"), c.compile(t.Exp1), c.compile(t.Exp2)}
		return &node{op: opChoice, args: args, condition: args[1].condition && args[2].condition}
	case *ast.BuiltinNode:
		return c.function(t.Name, t.Arguments)
	case *ast.CallNode:
		if callee, ok := t.Callee.(*ast.IdentifierNode); ok {
			return c.function(callee.Value, t.Arguments)
		}
		return c.fail("a function's name stands alone: write sqrt(x), not np.sqrt(x)")
	case *ast.MemberNode:
		return c.element(t)
	case *ast.SliceNode:
		return c.slice(t)
	}
	return c.fail("a formula can only calculate, with numbers, names, comparisons and mathematical functions")
}

// nameOf recognises a name: an identifier other than pi, or text in backticks.
func (c *compiler) nameOf(tree ast.Node) (name string, ok bool) {
	switch t := tree.(type) {
	case *ast.IdentifierNode:
		return t.Value, t.Value != "pi"
	case *ast.StringNode:
		return t.Value, t.Value != "" && c.source[t.Location().From] == '`'
	}
	return "", false
}

func (c *compiler) name(name string) *node {
	if !slices.Contains(c.names, name) {
		c.names = append(c.names, name)
	}
	return &node{op: opName, index: slices.Index(c.names, name)}
}

func (c *compiler) condition(tree ast.Node, op string) *node {
	n := c.compile(tree)
	if !n.condition {
		return c.fail("%q needs a comparison, such as (a > 0), and got a number", op)
	}
	return n
}

func (c *compiler) unary(t *ast.UnaryNode) *node {
	switch t.Operator {
	case "+":
		return c.compile(t.Node)
	case "-":
		return calculate("-", number(0), c.compile(t.Node))
	}
	return negate(c.condition(t.Node, t.Operator))
}

func (c *compiler) binary(t *ast.BinaryNode) *node {
	op := cmp.Or(synonyms[t.Operator], t.Operator)
	switch {
	case arithmetic[op] != nil:
		return calculate(op, c.compile(t.Left), c.compile(t.Right))
	case comparisons[op] != nil:
		return c.comparison(op, t.Left, t.Right)
	case op == "and" || op == "or":
		return connect(op, c.condition(t.Left, op), c.condition(t.Right, op))
	case op == "in":
		return c.among(t.Left, t.Right)
	}
	return c.fail("a formula can only calculate, and has no operator %q", op)
}

func (c *compiler) comparison(op string, left, right ast.Node) *node {
	for _, sides := range [][2]ast.Node{{left, right}, {right, left}} {
		name, ok := c.nameOf(sides[0])
		if !ok || c.labels[name] == nil || op != "==" && op != "!=" {
			continue
		}
		if other, ok := c.nameOf(sides[1]); ok && c.labels[other] != nil {
			return c.compareLabels(op, name, other)
		}
		return compare(op, c.name(name), c.label(name, sides[1]))
	}
	return compare(op, c.compile(left), c.compile(right))
}

// compareLabels compares two names by their labels, which each may list in its own order.
func (c *compiler) compareLabels(op, a, b string) *node {
	inB := make([]float64, len(c.labels[a]))
	for k, label := range c.labels[a] {
		inB[k] = float64(slices.Index(c.labels[b], label))
	}
	if slices.Max(inB) < 0 {
		return c.fail("%s and %s have no label in common, so they always differ", a, b)
	}
	translate := func(k float64) float64 {
		if !(k >= 0 && k < float64(len(inB))) {
			return math.NaN()
		}
		return inB[int(k)]
	}
	return compare(op, &node{op: "label", args: []*node{c.name(a)}, unary: translate}, c.name(b))
}

// label returns the index of one of a name's labels.
func (c *compiler) label(name string, tree ast.Node) *node {
	text := tree.String()
	switch t := tree.(type) {
	case *ast.StringNode:
		text = t.Value
	case *ast.FloatNode:
		text = strconv.FormatFloat(t.Value, 'g', -1, 64)
	case *ast.IdentifierNode:
		return c.fail("a label goes in quotes: write %s == '%s'", Quote(name), t.Value)
	}
	index := slices.Index(c.labels[name], text)
	if index < 0 {
		return c.fail("%s has no label %q: it has %s", name, text, strings.Join(c.labels[name], ", "))
	}
	return number(float64(index))
}

func (c *compiler) among(item, list ast.Node) *node {
	array, ok := list.(*ast.ArrayNode)
	if !ok || len(array.Nodes) == 0 {
		return c.fail("\"in\" needs a list, as in mode in ['flat', 'deep']")
	}
	found := c.comparison("==", item, array.Nodes[0])
	for _, other := range array.Nodes[1:] {
		found = connect("or", found, c.comparison("==", item, other))
	}
	return found
}

func (c *compiler) function(name string, arguments []ast.Node) *node {
	unary, binary, statistic := unaryFunctions[name], binaryFunctions[name], statistics[name]
	switch {
	case name == "percentile":
		return c.percentile(arguments)
	case statistic != nil:
		arguments = spread(arguments)
	case unary == nil && binary == nil && name != opShots:
		return c.fail("a formula has no function %s: it has %s", name, strings.Join(functionNames(), ", "))
	}
	switch args := c.compileAll(arguments); {
	case (unary != nil || name == opShots) && len(args) != 1:
		return c.fail("%s takes one argument, and got %d", name, len(args))
	case binary != nil && len(args) != 2:
		return c.fail("%s takes two arguments, and got %d", name, len(args))
	case len(args) == 0:
		return c.fail("%s takes one argument or more, and got none", name)
	case len(args) > 1 && listFunctions[name] != nil:
		return listFunctions[name](args)
	case statistic != nil:
		return &node{op: opStatistic, args: args, statistic: statistic}
	default:
		return &node{op: name, args: args, unary: unary, binary: binary}
	}
}

// spread takes the items out of an only argument in square brackets.
func spread(arguments []ast.Node) []ast.Node {
	if len(arguments) == 1 {
		if array, ok := arguments[0].(*ast.ArrayNode); ok {
			return array.Nodes
		}
	}
	return arguments
}

func (c *compiler) compileAll(trees []ast.Node) (nodes []*node) {
	for _, tree := range trees {
		nodes = append(nodes, c.compile(tree))
	}
	return nodes
}
