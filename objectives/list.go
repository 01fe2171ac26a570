package objectives

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/formula"
)

// MaxElements bounds a list. Each goes into the journal, where one of this length takes 400 kB.
const MaxElements = 20_000

// List is a reading of several numbers. A gap in it is NaN, and null in JSON.
type List []float64

// MarshalJSON writes null for a gap.
func (l List) MarshalJSON() ([]byte, error) {
	text := append(make([]byte, 0, 20*len(l)), '[')
	for i, x := range l {
		if i > 0 {
			text = append(text, ',')
		}
		if engine.Finite(x) {
			text = strconv.AppendFloat(text, x, 'g', -1, 64)
		} else {
			text = append(text, "null"...)
		}
	}
	return append(text, ']'), nil
}

// UnmarshalJSON takes null for a gap, where encoding/json would leave a zero.
func (l *List) UnmarshalJSON(text []byte) error {
	var elements []*float64
	if err := json.Unmarshal(text, &elements); err != nil {
		return err
	}
	*l = make(List, len(elements))
	for i, x := range elements {
		if (*l)[i] = math.NaN(); x != nil {
			(*l)[i] = *x
		}
	}
	return nil
}

// CheckLength refuses a list that is too long.
func CheckLength(name string, elements int) error {
	if elements > MaxElements {
		return fmt.Errorf("%s has %d elements, more than the limit of %d: send a part of it, or sum it up at its source", name, elements, MaxElements)
	}
	return nil
}

// gap says what a list lacks, as a predicate. It is empty for a whole list, and for nil.
func (l List) gap() string {
	if i := slices.IndexFunc(l, func(x float64) bool { return !engine.Finite(x) }); i >= 0 {
		return fmt.Sprintf("has no number at [%d]", i)
	}
	if l != nil && len(l) == 0 {
		return "is an empty list"
	}
	return ""
}

// standIn puts among the readings the element of a list that has the least room to its limits or its ready condition, if
// it has either. A list with a gap has none, unless that is past a limit. Between two limits, both extremes go in too.
func (d *Definition) standIn(name string, list List, readings map[string]float64) (failure string) {
	delete(readings, name)
	if user := d.needsNumber(name); user != "" {
		return fmt.Sprintf("%s is a list, and %s needs one number: derive that, as with mean(%s) or %[3]s[0]", name, user, formula.Quote(name))
	}
	bounds := engine.Constraint{Low: math.Inf(-1), High: math.Inf(1)}
	for _, c := range slices.Concat(d.Problem.Constraints, d.Ready) {
		if c.Name == name {
			bounds.Low, bounds.High = max(bounds.Low, c.Low), min(bounds.High, c.High)
		}
	}
	present := slices.DeleteFunc(slices.Clone(list), func(x float64) bool { return !engine.Finite(x) })
	if len(present) == 0 || !engine.Finite(bounds.Low) && !engine.Finite(bounds.High) {
		return ""
	}
	lowest, highest := slices.Min(present), slices.Max(present)
	worst := highest
	if lowest-bounds.Low < bounds.High-highest {
		worst = lowest
	}
	if gap := list.gap(); gap != "" && worst >= bounds.Low && worst <= bounds.High {
		return name + " " + gap + ", so it cannot be checked against its limit"
	}
	if readings[name] = worst; engine.Finite(bounds.High - bounds.Low) {
		readings[engine.Extreme(name, false)], readings[engine.Extreme(name, true)] = lowest, highest
	}
	return ""
}

// needsNumber names what keeps a reading from being a list, or is empty.
func (d *Definition) needsNumber(name string) string {
	p := &d.Problem
	switch i := slices.IndexFunc(p.Derived, func(derived engine.Derived) bool { return slices.Contains(derived.Parts, name) }); {
	case slices.Contains(p.ObjectiveNames(), name):
		return "an objective"
	case slices.Contains(p.Context, name):
		return "the context"
	case i >= 0:
		return "the formula of " + p.Derived[i].Name
	}
	return ""
}

// CheckLengths fails a result in which a list has another length than it had, if its places matter: if it is indexed,
// or a limit rests on it. What follows from such a list is dropped, unless it is past a limit.
func (d *Definition) CheckLengths(lengths map[string]int, r Result) Result {
	for _, name := range slices.Sorted(maps.Keys(r.Lists)) {
		had, known := lengths[name]
		if !known || had == len(r.Lists[name]) || !d.placesMatter(name) {
			continue
		}
		r.Failure = fmt.Sprintf("%s has %d elements, and had %d before", name, len(r.Lists[name]), had)
		crossed := Crossings(d.Problem.Limits(), r.Judged(d.Problem.Limits()))
		r.Readings = maps.Clone(r.Readings)
		maps.DeleteFunc(r.Readings, func(reading string, _ float64) bool {
			return d.Needs(reading, name) || reading == engine.Extreme(name, false) || reading == engine.Extreme(name, true)
		})
		maps.Copy(r.Readings, crossed)
	}
	return r
}

func (d *Definition) placesMatter(list string) bool {
	return slices.ContainsFunc(d.Problem.Constraints, func(c engine.Constraint) bool { return d.Needs(c.Name, list) }) ||
		slices.ContainsFunc(d.Reductions, func(r Reduction) bool { return slices.Contains(r.Indexed, list) })
}

// Lengths returns some lengths, with those of the lists that they lack. It changes neither.
func Lengths(known map[string]int, lists map[string]List) map[string]int {
	for name, list := range lists {
		if _, had := known[name]; !had {
			known = maps.Collect(maps.All(known))
			known[name] = len(list)
		}
	}
	return known
}
