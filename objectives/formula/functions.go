package formula

import (
	"maps"
	"math"
	"slices"
)

// The functions go by NumPy's names too, which Badger's formulas use.
var (
	unaryFunctions = map[string]func(float64) float64{
		"abs": math.Abs, "sqrt": math.Sqrt, "cbrt": math.Cbrt, "square": square, "sign": sign,
		"exp": math.Exp, "log": math.Log, "log2": math.Log2, "log10": math.Log10, "log1p": math.Log1p,
		"floor": math.Floor, "ceil": math.Ceil, "round": math.RoundToEven,
		"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh,
		"asin": math.Asin, "acos": math.Acos, "atan": math.Atan, "arcsin": math.Asin, "arccos": math.Acos, "arctan": math.Atan,
	}
	binaryFunctions = map[string]func(a, b float64) float64{
		"pow": power, "power": power, "atan2": math.Atan2, "arctan2": math.Atan2,
	}
	// listFunctions are those statistics of several numbers that fold into arithmetic, which a rule can tell to be linear.
	listFunctions = map[string]func([]*node) *node{
		"min": least, "minimum": least, "max": greatest, "maximum": greatest, "sum": sum, "mean": mean,
		"hypot": func(args []*node) *node { return call("sqrt", sum(squares(args))) },
		"rms":   func(args []*node) *node { return call("sqrt", mean(squares(args))) },
	}
)

var arithmetic = map[string]func(a, b float64) float64{
	"+": func(a, b float64) float64 { return a + b },
	"-": func(a, b float64) float64 { return a - b },
	"*": func(a, b float64) float64 { return a * b },
	"/": func(a, b float64) float64 { return a / b },
	// As in Python, a remainder has the sign of the divisor.
	"%":  func(a, b float64) float64 { return a - b*math.Floor(a/b) },
	"**": power,
}

var comparisons = map[string]func(a, b float64) bool{
	"==": func(a, b float64) bool { return a == b },
	"!=": func(a, b float64) bool { return a != b },
	"<":  func(a, b float64) bool { return a < b },
	"<=": func(a, b float64) bool { return a <= b },
	">":  func(a, b float64) bool { return a > b },
	">=": func(a, b float64) bool { return a >= b },
}

func functionNames() []string {
	names := slices.Collect(maps.Keys(unaryFunctions))
	names = slices.AppendSeq(names, maps.Keys(binaryFunctions))
	names = append(slices.AppendSeq(names, maps.Keys(statistics)), "percentile", opShots)
	slices.Sort(names)
	return names
}

func square(x float64) float64 { return x * x }

func sign(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return x
	}
	return math.Copysign(1, x)
}

func power(a, b float64) float64 {
	if b == 2 {
		return a * a
	}
	return math.Pow(a, b)
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func call(function string, x *node) *node {
	return &node{op: function, args: []*node{x}, unary: unaryFunctions[function]}
}

func calculate(op string, a, b *node) *node {
	return &node{op: op, args: []*node{a, b}, binary: arithmetic[op]}
}

func compare(op string, a, b *node) *node {
	holds := comparisons[op]
	return &node{op: op, args: []*node{a, b}, condition: true, binary: func(a, b float64) float64 {
		if math.IsNaN(a) || math.IsNaN(b) {
			return math.NaN()
		}
		return truth(holds(a, b))
	}}
}

// connect joins two conditions by "and" or "or". If one side settles the matter, the other may be NaN.
func connect(op string, a, b *node) *node {
	settles := truth(op == "or")
	return &node{op: op, args: []*node{a, b}, condition: true, binary: func(a, b float64) float64 {
		if a == settles || b == settles {
			return settles
		}
		return min(a, b)
	}}
}

func negate(a *node) *node {
	return &node{op: "not", args: []*node{a}, condition: true, unary: func(a float64) float64 { return 1 - a }}
}

func fold(op string, args []*node, f func(a, b float64) float64) *node {
	total := args[0]
	for _, arg := range args[1:] {
		total = &node{op: op, args: []*node{total, arg}, binary: f}
	}
	return total
}

func least(args []*node) *node {
	return fold("min", args, func(a, b float64) float64 { return min(a, b) })
}

func greatest(args []*node) *node {
	return fold("max", args, func(a, b float64) float64 { return max(a, b) })
}

func sum(args []*node) *node { return fold("+", args, arithmetic["+"]) }

func mean(args []*node) *node { return calculate("/", sum(args), number(float64(len(args)))) }

func squares(args []*node) []*node {
	squared := make([]*node, len(args))
	for i, arg := range args {
		squared[i] = call("square", arg)
	}
	return squared
}
