package space

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Relation says what a rule asks of its expression.
type Relation int

const (
	// AtMostZero and BelowZero are inequalities.
	AtMostZero Relation = iota
	BelowZero
	// Zero is an equality. It must be linear.
	Zero
	// True is any other condition. Having no slope, it can only be tried.
	True
)

// Rule is one comparison between knobs. It does not apply while it hangs on an inactive knob.
type Rule struct {
	// Text is as the user wrote it. The parts of "0 < a <= b" are two rules with one text.
	Text     string
	Relation Relation
	Expression
	// Weights holds the slope along each of Knobs if the expression is linear, and is nil otherwise.
	Weights []float64
	// Candidates is nil, but for the rule that a point be one of its rows.
	Candidates *Candidates
}

// Rules must all hold.
type Rules []Rule

const (
	// An equality holds to this share of the size of its terms.
	equalityTolerance = 1e-12
	// A sum may pass its bound by this share, so that 0.1 + 0.2 <= 0.3.
	sumTolerance = 5e-16
)

// value evaluates the rule at x, and reports whether it applies there.
func (r *Rule) value(s Space, x Point) (value float64, applies bool) {
	settings := s.settings(r.Knobs, x)
	value = r.Eval(settings)
	return value, !math.IsNaN(value) || !slices.ContainsFunc(settings, math.IsNaN)
}

func (r *Rule) holds(s Space, x Point) bool {
	value, applies := r.value(s, x)
	switch {
	case !applies:
		return true
	case r.Relation == True:
		return value == 1
	case r.Relation == Zero:
		return math.Abs(value) <= equalityTolerance*r.size(s)
	case r.Relation == BelowZero:
		return value < -r.roundoff(x, value)
	}
	return value <= r.roundoff(x, value)
}

// size is the most that the terms of a linear rule can add up to.
func (r *Rule) size(s Space) (size float64) {
	for k, w := range r.Weights {
		v := &s[r.Knobs[k]]
		size += math.Abs(w) * max(math.Abs(v.Low), math.Abs(v.High))
	}
	return size
}

// roundoff bounds the error in the value of a linear inequality. It is 0 for a plain comparison of two
// knobs, which involves no arithmetic.
func (r *Rule) roundoff(x Point, value float64) float64 {
	sum, size := 0.0, 0.0
	for k, w := range r.Weights {
		sum += w * x[r.Knobs[k]]
		size += math.Abs(w * x[r.Knobs[k]])
	}
	if len(r.Weights) == 2 && r.Weights[0] == -r.Weights[1] && sum == value {
		return 0
	}
	return sumTolerance * size
}

// broken returns the first rule that x breaks, or nil.
func (rules Rules) broken(s Space, x Point) *Rule {
	for i := range rules {
		if !rules[i].holds(s, x) {
			return &rules[i]
		}
	}
	return nil
}

// Hold reports whether x keeps every rule.
func (rules Rules) Hold(s Space, x Point) bool { return rules.broken(s, x) == nil }

// Check names the first rule that x breaks, and the settings that break it.
func (rules Rules) Check(s Space, x Point) error {
	r := rules.broken(s, x)
	if r == nil {
		return nil
	}
	if r.Candidates != nil {
		return fmt.Errorf("no candidate has %s", s.describe(r.Knobs, x))
	}
	by := ""
	if value, _ := r.value(s, x); r.Relation != True && math.Abs(value) > 0 {
		by = fmt.Sprintf(" by %.4g", math.Abs(value))
	}
	return fmt.Errorf("the rule %q is broken%s at %s", r.Text, by, s.describe(r.Knobs, x))
}

// Texts lists the rules as they were written, and so not that of the candidates.
func (rules Rules) Texts() []string {
	var texts []string
	for _, r := range rules {
		if r.Candidates == nil {
			texts = append(texts, r.Text)
		}
	}
	return slices.Compact(texts)
}

// Knobs lists the knobs that any rule names, in order.
func (rules Rules) Knobs() []int {
	var knobs []int
	for _, r := range rules {
		knobs = append(knobs, r.Knobs...)
	}
	slices.Sort(knobs)
	return slices.Compact(knobs)
}

// describe writes the settings of those among some knobs that are active.
func (s Space) describe(knobs []int, x Point) string {
	var parts []string
	for _, i := range knobs {
		if s.Active(i, x) {
			parts = append(parts, s[i].Name+"="+s[i].Text(x[i]))
		}
	}
	return strings.Join(parts, ", ")
}
