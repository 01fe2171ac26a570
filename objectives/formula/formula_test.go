package formula

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

var testLabels = map[string][]string{"mode": {"flat", "deep", "wide"}, "cache": {"false", "true"}, "other": {"deep", "flat"}}

func parse(t *testing.T, text string) *Formula {
	t.Helper()
	f, err := Parse(text, testLabels)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return f
}

func TestValues(t *testing.T) {
	nan := math.NaN()
	known := map[string]float64{"a": 3, "b": 4, "BPM:1 x": -2, "µ": 5, "pi": 7, "lost": nan, "mode": 1, "cache": 1, "other": 0}
	for text, want := range map[string]float64{
		"sqrt(a*a + b^2)": 5, "1/2": 0.5, "-a**2": -9, "2**-1": 0.5, "-7 % 3": 2, "1e3 - +a": 997,
		"µ * abs(`BPM:1 x`)": 10, "cos(pi) + `pi`": 6, "9000000000 * 9000000000": 8.1e19,
		"sum(a, b, 1)": 8, "mean([a, b])": 3.5, "rms(a, -a)": 3, "hypot(a, b)": 5, "max(a, b, 1) - min([a, b])": 1,
		"a < b ? a : b": 3, "10 * (a < b)": 10, "1 < a <= 3": 1, "1 < b <= 3": 0, "not (a == 3) || b != 4": 0,
		"mode == 'deep'": 1, `"flat" == mode`: 0, "mode in ['flat', 'wide']": 0, "mode not in ['flat']": 1,
		"cache == true": 1, "mode == other": 1, "other != mode": 0, "a in [1, 3]": 1,
		"sqrt(-a)": nan, "max(a, lost)": nan, "lost > 0": nan, "!(lost > 0)": nan, "lost > 0 ? 1 : 2": nan,
		"a > 5 and lost > 0": 0, "a > 0 and lost > 0": nan, "lost > 0 or a > 0": 1, "lost > 0 or a > 5": nan,
	} {
		f := parse(t, text)
		var values []float64
		for _, name := range f.Names() {
			values = append(values, known[name])
		}
		got := f.Eval(values)
		if got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	// Each level of a chained comparison is used twice.
	doubling := strings.Repeat("0 < (", 30) + "a" + strings.Repeat(") < 1", 30)
	for text, want := range map[string]string{
		" ": "empty", "a +": "ends too soon", "(a": "ends too soon", "a = 1": "==", "BPM:1 + 2": "backticks", "beam.x": "backticks",
		"`a": "does not close", "a // 2": "floor", "np.sqrt(a)": "stands alone", "'a' + 1": "is a label",
		"now()": "no function now", "repeat('a', 9)": "no function repeat", "map(1..9, # * 2)": "no function map",
		"1..9": "only calculate", "let x = 1; x": "only calculate", "[a]": "only calculate", "nil": "only calculate",
		"sqrt(a, b)": "one argument", "pow(a)": "two arguments", "max()": "none", "a and b": "needs a comparison",
		"mode + 1": "has labels", "mode < 'deep'": "has labels", "mode == 'steep'": "flat, deep, wide", "mode == deep": "in quotes",
		"mode != cache":                  "no label in common",
		strings.Repeat("a+", 3000) + "a": "too long", strings.Repeat("-", 2000) + "a": "too long", doubling: "too long",
		strings.Repeat("(", 40) + "a" + strings.Repeat(")", 40): "too deep",
	} {
		_, err := Parse(text, testLabels)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want an error with %q", text, err, want)
		}
	}
}

func TestLinear(t *testing.T) {
	for text, want := range map[string][]float64{
		"a + b + a - 1": {2, 1, -1}, "2*(a - b/4)*sqrt(9)": {6, -1.5, 0}, "-mean(a, b) + 2**3": {-0.5, -0.5, 8},
		"a*b": nil, "1/a": nil, "abs(a)": nil, "a/0": nil, "a < 1": nil,
	} {
		weights, constant, ok := parse(t, text).Linear()
		if ok != (want != nil) || ok && !slices.Equal(append(weights, constant), want) {
			t.Errorf("%s: got %v, %v, %v, want %v", text, weights, constant, ok, want)
		}
	}
}

func TestComparisons(t *testing.T) {
	var operators []string
	var differences []float64
	for _, c := range parse(t, "1 < a <= b and a*b == 10").Comparisons() {
		operators = append(operators, c.Operator)
		differences = append(differences, c.Difference.Eval([]float64{3, 4}))
	}
	if !slices.Equal(operators, []string{"<", "<=", "=="}) || !slices.Equal(differences, []float64{-2, -1, 2}) {
		t.Errorf("got %v of %v", operators, differences)
	}
	for _, text := range []string{"a + b", "a < 1 or b < 1", "a < 1 and not (b < 1)"} {
		if got := parse(t, text).Comparisons(); got != nil {
			t.Errorf("%s was split into %v", text, got)
		}
	}
}

func TestAnyNameCanBeQuoted(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.OneOf(rapid.StringMatching("[ -~µσ]{1,8}"), rapid.SampledFrom([]string{"pi", "in", "true", "a"})).Draw(t, "name")
		f, err := Parse("1 + "+Quote(name), nil)
		if err != nil || !slices.Equal(f.Names(), []string{name}) {
			t.Fatalf("%s: %v, %v", Quote(name), f, err)
		}
	})
}

func TestAnyTextIsReadOrRefused(t *testing.T) {
	words := strings.Fields("a mode 'deep' `x` `` 1 .5 ( ) [ ] { } , . ? : ?? + - * ** < == not in and if else let | # sum max true nil é ;")
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Join(rapid.SliceOfN(rapid.SampledFrom(words), 1, 7).Draw(t, "words"), " ")
		f, err := Parse(text, testLabels)
		if err != nil {
			return
		}
		value := f.Eval(make([]float64, len(f.Names())))
		if f.IsCondition() && value != 0 && value != 1 && !math.IsNaN(value) {
			t.Fatalf("the condition %s gave %v", text, value)
		}
	})
}
