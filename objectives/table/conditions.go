package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/formula"
)

// cell is what one row that worked holds in a column.
type cell struct {
	empty  bool
	text   string
	number float64
}

// addCell takes a cell's text, and what came of reading it as a number.
func (p *profile) addCell(text string, x float64, err error) {
	if err != nil {
		x = math.NaN()
	}
	saysNone := p.none != "" && fold(text) == fold(p.none)
	p.cells = append(p.cells, cell{errors.Is(err, errEmpty) && !saysNone, text, x})
}

// guessCondition returns a `when` that is true in just the rows where a column is filled, or "" if no other
// knob's value tells them from the rest. Of several such knobs it takes the one with the fewest values.
func guessCondition(p *profile, knobs []*profile) (when string) {
	fewest := mostLabels + 1
	for _, by := range knobs {
		// Only a column with fewer gaps may decide, so that no conditions depend on each other.
		if by.emptyCells() >= p.emptyCells() || !by.canDecide() {
			continue
		}
		// A value that comes only once explains nothing. But the gaps of Optuna's parameters always have a cause,
		// which for text is sooner a choice of None than a number.
		excused := p.parameter && (p.numeric() || !by.numeric())
		count := len(by.labels)
		if count < 2 || count >= fewest || !excused && count > len(by.cells)/2 {
			continue
		}
		if found := by.condition(p); found != "" {
			when, fewest = found, count
		}
	}
	return when
}

// canDecide reports whether the column holds only whole numbers, or only words that are always spelt alike.
func (p *profile) canDecide() bool {
	if p.numeric() {
		return p.whole() && p.words == 0 && p.none == ""
	}
	return p.none == "" && !slices.ContainsFunc(p.labels, func(l label) bool { return l.isNumber || l.respelt })
}

func (p *profile) emptyCells() (n int) {
	for _, c := range p.cells {
		if c.empty {
			n++
		}
	}
	return n
}

// condition says for which of this column's values another one is filled. It is "" if they do not decide that.
func (p *profile) condition(other *profile) string {
	var on, off []cell
	for row, c := range p.cells {
		switch filled := !other.cells[row].empty; {
		case c.empty && filled:
			return ""
		case c.empty:
		case filled:
			on = append(on, c)
		default:
			off = append(off, c)
		}
	}
	with, without := p.literals(on), p.literals(off)
	if with == nil || without == nil || slices.ContainsFunc(with, func(text string) bool { return slices.Contains(without, text) }) {
		return ""
	}
	name := formula.Quote(p.name)
	least, most := span(on)
	leastOff, mostOff := span(off)
	switch {
	case p.numeric() && least > mostOff:
		return name + " >= " + engine.Text(least)
	case p.numeric() && most < leastOff:
		return name + " <= " + engine.Text(most)
	case len(with) == 1:
		return name + " == " + with[0]
	}
	return fmt.Sprintf("%s in [%s]", name, strings.Join(with, ", "))
}

// literals writes the distinct values of some cells as a formula would.
func (p *profile) literals(cells []cell) (texts []string) {
	for _, c := range cells {
		switch word := fold(c.text); {
		case p.numeric():
			texts = append(texts, engine.Text(c.number))
		case word == "true" || word == "false":
			texts = append(texts, word)
		default:
			texts = append(texts, "'"+strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(c.text)+"'")
		}
	}
	slices.Sort(texts)
	return slices.Compact(texts)
}

func span(cells []cell) (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	for _, c := range cells {
		least, most = min(least, c.number), max(most, c.number)
	}
	return least, most
}
