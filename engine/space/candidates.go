package space

import (
	"math"
	"slices"
	"strings"
)

// Candidates is a table whose rows are the only settings that some knobs may take together. The other knobs
// stay free. Once filled it never changes.
type Candidates struct {
	// Knobs indexes the space.
	Knobs []int
	// Columns names what else the table says of each row, such as a compound's name.
	Columns []string
	// Stored is the table as a journal holds it. It is kept, since a long one is slow to write.
	Stored string

	space Space
	// settings and cube hold the rows one after another: in the user's units, and in the unit cube.
	settings, cube []float64
	cells          [][]string
	// rows finds a row by the hash of its place in the cube.
	rows map[uint64]int
}

// NewCandidates returns a table without rows, and with room for so many.
func NewCandidates(s Space, knobs []int, columns []string, room int) *Candidates {
	return &Candidates{
		Knobs: knobs, Columns: columns, space: s, rows: make(map[uint64]int, room),
		settings: make([]float64, 0, room*len(knobs)), cube: make([]float64, 0, room*len(knobs)), cells: make([][]string, 0, room),
	}
}

// Add appends the row at x, whose inactive knobs are at rest, with its cells of the Columns. It reports false if
// a row has those settings already.
func (c *Candidates) Add(x Point, cells []string) bool {
	u := c.space.Encode(x)
	if c.At(u) >= 0 {
		return false
	}
	c.rows[c.hash(u)], c.cells = c.Len(), append(c.cells, cells)
	for _, i := range c.Knobs {
		c.settings, c.cube = append(c.settings, x[i]), append(c.cube, u[i])
	}
	return true
}

func (c *Candidates) hash(u []float64) (key uint64) {
	const goldenRatio = 0x9e3779b97f4a7c15
	for _, i := range c.Knobs {
		key = (key ^ math.Float64bits(u[i]+0)) * goldenRatio // adding 0 turns −0 into 0
		key ^= key >> 29
	}
	return key
}

// Len is the number of rows.
func (c *Candidates) Len() int { return len(c.cells) }

// At returns the row at a point of the unit cube, or −1.
func (c *Candidates) At(u []float64) int {
	if row, found := c.rows[c.hash(u)]; found {
		return row
	}
	return -1
}

// Cells returns the cells of the Columns for the row at x; nil if there is no such row, or no table.
func (c *Candidates) Cells(x Point) []string {
	if c == nil {
		return nil
	}
	if row := c.At(c.space.Encode(x)); row >= 0 {
		return c.cells[row]
	}
	return nil
}

// Describe writes those cells on one line: "name=aspirin, shelf=B2". It is empty if there are none.
func (c *Candidates) Describe(x Point) string {
	var parts []string
	for k, cell := range c.Cells(x) {
		if cell != "" {
			parts = append(parts, c.Columns[k]+"="+cell)
		}
	}
	return strings.Join(parts, ", ")
}

// Values names those cells, or is nil.
func (c *Candidates) Values(x Point) (values map[string]string) {
	for k, cell := range c.Cells(x) {
		if values == nil {
			values = map[string]string{}
		}
		values[c.Columns[k]] = cell
	}
	return values
}

// Complete reports whether the rows leave no knob of a box free.
func (c *Candidates) Complete(box Box) bool {
	return c != nil && !slices.ContainsFunc(box.Free(), func(i int) bool { return !slices.Contains(c.Knobs, i) })
}

// Set returns x with a row's settings.
func (c *Candidates) Set(x Point, row int) Point {
	return c.space.Rest(c.overlay(x, c.settings, row))
}

// Place is Set in the unit cube.
func (c *Candidates) Place(u []float64, row int) []float64 {
	return c.space.rest(c.overlay(u, c.cube, row))
}

func (c *Candidates) overlay(point, rows []float64, row int) []float64 {
	point = slices.Clone(point)
	for k, i := range c.Knobs {
		point[i] = rows[row*len(c.Knobs)+k]
	}
	return point
}

// Nearest lists at most count of the rows that are allowed, the nearest to u first. Two values without an order are a whole range apart.
func (c *Candidates) Nearest(u []float64, count int, allowed func(row int) bool) (rows []int) {
	target := make([]float64, len(c.Knobs))
	var unordered []int
	for k, i := range c.Knobs {
		if target[k] = u[i]; c.space[i].Labels != nil {
			target[k], unordered = c.space[i].Encode(c.space[i].Decode(u[i])), append(unordered, k)
		}
	}
	var distances []float64
	farthest := math.Inf(1)
	for row := range c.Len() {
		at, distance := c.cube[row*len(target):][:len(target)], 0.0
		for k, t := range target {
			distance += (at[k] - t) * (at[k] - t)
		}
		for _, k := range unordered {
			if gap := at[k] - target[k]; gap != 0 {
				distance += 1 - gap*gap
			}
		}
		if distance >= farthest || !allowed(row) {
			continue
		}
		rank, _ := slices.BinarySearch(distances, distance)
		distances, rows = slices.Insert(distances, rank, distance), slices.Insert(rows, rank, row)
		if len(rows) >= count {
			distances, rows, farthest = distances[:count], rows[:count], distances[count-1]
		}
	}
	return rows
}

// Rule is the rule that a point be a row, to the last bit. No other rule may tie the table's knobs to free ones.
func (c *Candidates) Rule() Rule {
	isRow := func(settings []float64) float64 {
		x := make(Point, len(c.space))
		for k, i := range c.Knobs {
			if x[i] = settings[k]; math.IsNaN(x[i]) {
				x[i] = c.space[i].Decode(0.5)
			}
		}
		if row := c.At(c.space.Encode(x)); row >= 0 && slices.Equal(c.overlay(x, c.settings, row), x) {
			return 1
		}
		return 0
	}
	return Rule{Text: "only the candidates", Relation: True, Expression: Expression{c.Knobs, isRow}, Candidates: c}
}

// Candidates returns the table that one of the rules holds, or nil.
func (rules Rules) Candidates() *Candidates {
	for i := range rules {
		if c := rules[i].Candidates; c != nil {
			return c
		}
	}
	return nil
}

// BesideCandidates lists the rules that the rows of a table leave to be kept: those between the free knobs.
func (rules Rules) BesideCandidates() Rules {
	c := rules.Candidates()
	if c == nil {
		return rules
	}
	return slices.DeleteFunc(slices.Clone(rules), func(r Rule) bool {
		return slices.ContainsFunc(r.Knobs, func(i int) bool { return slices.Contains(c.Knobs, i) })
	})
}

// nearestCandidate is search for a domain with candidates.
func (d Domain) nearestCandidate(c *Candidates, x Point, effort int) Point {
	box, u := Box{c.space.Encode(d.Low), c.space.Encode(d.High)}, c.space.Encode(x)
	rows := c.Nearest(u, 1, func(row int) bool { return c.space.Contains(box, c.Place(u, row)) })
	if rows == nil {
		return nil
	}
	d.Rules = d.Rules.BesideCandidates()
	if x = d.search(c.Set(x, rows[0]), effort); x == nil {
		return nil
	}
	return c.Set(x, rows[0])
}
