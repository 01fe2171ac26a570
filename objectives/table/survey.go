package table

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"
)

// mostLabels is the most words that a column of choices is taken to hold.
const mostLabels = 30

// profile is what one column holds in the rows that were finished.
type profile struct {
	name, unit string
	parameter  bool
	// values are its numbers, in increasing order. labels are its distinct cells, up to one too many.
	values []float64
	labels []string
	// words counts the cells that hold neither a number nor a gap.
	words, gaps int
	// lost says that it is empty in a failed row, as a reading would be.
	lost bool
}

func (p *profile) numeric() bool { return len(p.values) > p.words }

// survey profiles the columns that do not just keep the books.
func (t *Table) survey() ([]*profile, error) {
	status := t.statuses(nil)
	var columns []int
	for column, name := range t.Columns {
		key := fold(name)
		timing := column == len(t.Columns)-1 && (key == "time" || key == "duration") // may well be the objective
		if timing || !bookkeeping.MatchString(key) {
			columns = append(columns, column)
		}
	}
	numbers, profiles := t.numbers(columns), make([]*profile, len(columns))
	for k, column := range columns {
		profiles[k] = newProfile(t.Columns[column])
	}
	for i := range t.Rows {
		row := &t.Rows[i]
		failure, unused := status.judge(row)
		if unused != "" {
			continue
		}
		for k, column := range columns {
			x, err := numbers.read(row, column)
			profiles[k].lost = profiles[k].lost || failure != "" && errors.Is(err, errEmpty)
			if err := profiles[k].add(unguard(row.cell(column)), x, err); err != nil {
				return nil, err
			}
		}
	}
	for _, p := range profiles {
		slices.Sort(p.values)
	}
	return slices.DeleteFunc(profiles, func(p *profile) bool { return len(p.values)+p.words == 0 }), nil
}

func newProfile(header string) *profile {
	p := &profile{name: unguard(header)}
	_, p.parameter = parameter(header)
	if parts := optunaPrefix.FindStringSubmatch(header); parts != nil && strings.Trim(parts[2], "0123456789") != "" {
		p.name = parts[2]
	} else if parts := unitSuffix.FindStringSubmatch(header); parts != nil {
		p.name, p.unit = parts[1], strings.TrimSpace(parts[2]+parts[3])
	}
	return p
}

func (p *profile) add(cell string, x float64, err error) error {
	switch {
	case err == nil:
		p.values = append(p.values, x)
	case errors.Is(err, errNotNumber):
		p.words++
	case errors.Is(err, errEmpty):
		p.gaps++
		return nil
	default:
		return err
	}
	if len(p.labels) <= mostLabels && !slices.Contains(p.labels, cell) {
		p.labels = append(p.labels, cell)
	}
	return nil
}

func (p *profile) whole() bool {
	return !slices.ContainsFunc(p.values, func(x float64) bool { return x != math.Trunc(x) || math.Abs(x) > 1e12 })
}

// logarithmic reports whether the values span a large ratio and crowd at its low end, as they do when
// spread evenly by ratio.
func (p *profile) logarithmic() bool {
	low, median, high := p.values[0], p.values[len(p.values)/2], p.values[len(p.values)-1]
	return low > 0 && high >= 30*low && median < high/4
}

var (
	soughtHigh = regexp.MustCompile(`(^|_)(score|acc|accuracy|auc|f1|r2|yield|reward|signal|intensity|efficiency|throughput|transmission)(_|$)`)
	soughtLow  = regexp.MustCompile(`(^|_)(objective|loss|cost|error|rmse|mse|mae|latency|emittance)(_|$)|^(f|f0|y0|y1|values?(_0)?)$`)
)

// roles guesses which columns were set and which were read. The first reading is the objective.
func (t *Table) roles(profiles []*profile) (set, read []*profile) {
	if t.isOptuna() {
		for _, p := range profiles {
			if p.parameter {
				set = append(set, p)
			} else if p.numeric() {
				read = append(read, p)
			}
		}
		return set, read
	}
	at := t.guessObjective(profiles)
	switch {
	case at < 0:
		return profiles, nil
	case at == 0:
		return profiles[1:], profiles[:1]
	}
	return profiles[:at], slices.DeleteFunc(slices.Clone(profiles[at:]), func(p *profile) bool { return !p.numeric() })
}

// guessObjective goes by the gaps that failures leave in readings, the name, Ax's order and any
// gaps, in turn, and otherwise takes the last column of numbers.
func (t *Table) guessObjective(profiles []*profile) int {
	ax := slices.ContainsFunc(t.Columns, func(name string) bool { return fold(name) == "arm_name" })
	for _, sign := range []func(*profile) bool{
		func(p *profile) bool { return p.lost && !profiles[0].lost },
		func(p *profile) bool {
			return soughtHigh.MatchString(fold(p.name)) || soughtLow.MatchString(fold(p.name))
		},
		func(*profile) bool { return ax },
		func(p *profile) bool { return p.gaps > profiles[0].gaps },
	} {
		if at := slices.IndexFunc(profiles, func(p *profile) bool { return p.numeric() && sign(p) }); at >= 0 {
			return at
		}
	}
	at := len(profiles) - 1
	for at >= 0 && !profiles[at].numeric() {
		at--
	}
	return at
}
