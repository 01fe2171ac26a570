package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// verdict says whether a row sums up others.
type verdict int

const (
	measurement verdict = iota
	// perhapsSummary is a row whose numbers fit, with no other sign.
	perhapsSummary
	summary
)

// footDepth is how many of the last rows may be summaries without a caption that is known.
const footDepth = 20

var summaryWords = strings.Fields(`total totals subtotal sum mean means average averages avg ave median mode max maximum min minimum
	std stdev stddev stdevp sd rsd cv sem se variance var deviation range count best worst optimum overall summary quartile percentile iqr
	summe gesamt mittel mittelwert durchschnitt standardabweichung stabw moyenne somme médiane écart media promedio suma totale
	máximo mínimo massimo minimo gemiddelde среднее итого сумма 平均 平均値 平均值 合計 合计 总计 最大 最大値 最大值 最小 最小値 最小值 中央値 標準偏差 标准差`)

// captionIn reports whether a cell is a summary's caption, and whether it holds nothing else.
func captionIn(cell string) (found, alone bool) {
	if cell == "" || len(cell) > 40 || cell[0] <= '9' && cell[0] >= '-' {
		return false, false
	}
	words := strings.FieldsFunc(strings.ToLower(cell), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	if len(words) == 0 {
		return false, false
	}
	found = slices.Contains(summaryWords, words[0]) || slices.Contains(summaryWords, words[len(words)-1])
	return found, found && len(words) == 1
}

// tally holds the running statistics of a column, by Welford's method.
type tally struct{ count, mean, squares, low, high float64 }

func (t *tally) add(x float64) {
	if t.count == 0 {
		t.low, t.high = x, x
	}
	t.count++
	step := x - t.mean
	t.mean += step / t.count
	t.squares += step * (x - t.mean)
	t.low, t.high = min(t.low, x), max(t.high, x)
}

func (t *tally) statistics() [7]float64 {
	return [...]float64{t.mean, t.mean * t.count, math.Sqrt(t.squares / (t.count - 1)), math.Sqrt(t.squares / t.count), t.low, t.high, t.count}
}

// summaryFinder goes down a table, and compares each row with the measurements above it.
type summaryFinder struct {
	*numbers
	// measured are the columns whose numbers are used. In those of choices, Max may be a setting.
	measured, choices []int
	// all and group tally each measured column: from the top, and since the last summary.
	all, group []tally
	// values are the present row's numbers in those columns, or NaN.
	values []float64
	// above counts the measurements so far, and numbered how many of them have a number in each column.
	above    int
	numbered []int
	// number is the whole number that opens the last measurement, or 0.
	number int
	// captions holds the captions that measurements have had, which are therefore names.
	captions map[string]bool
}

// findSummaries judges each row by its caption, its place and its numbers.
func (n *numbers) findSummaries(measured, choices []int) map[*Row]verdict {
	if n.Exact {
		return nil
	}
	f := &summaryFinder{
		numbers: n, measured: measured, choices: choices, all: make([]tally, len(measured)), group: make([]tally, len(measured)),
		values: make([]float64, len(measured)), numbered: make([]int, len(n.Columns)), captions: map[string]bool{},
	}
	verdicts, last := map[*Row]verdict{}, measurement
	for i := range n.Rows {
		row := &n.Rows[i]
		for k, column := range measured {
			x, err := n.read(row, column)
			if err != nil {
				x = math.NaN()
			}
			f.values[k] = x
		}
		now := f.judge(row, n.Rows[i+1:], last == summary)
		if now == measurement {
			f.count(row, last == summary)
		} else {
			verdicts[row] = now
		}
		last = now
	}
	return verdicts
}

// count takes a row as a measurement.
func (f *summaryFinder) count(row *Row, opensGroup bool) {
	if opensGroup {
		clear(f.group)
	}
	f.above++
	f.number, _ = strconv.Atoi(row.cell(slices.IndexFunc(row.Cells, isFilled)))
	for k, x := range f.values {
		if !math.IsNaN(x) {
			f.all[k].add(x)
			f.group[k].add(x)
		}
	}
	for column := range f.numbered {
		cell := row.cell(column)
		if cell != "" && cell[0] <= '9' && cell[0] >= '+' && cell[len(cell)-1] != '-' {
			f.numbered[column]++
		} else if found, _ := captionIn(cell); found {
			f.captions[cell] = true
		}
	}
}

func (f *summaryFinder) judge(row *Row, below []Row, followsSummary bool) verdict {
	if slices.ContainsFunc(row.Cells, isPending) {
		return measurement
	}
	first := slices.IndexFunc(row.Cells, isFilled)
	number, err := strconv.Atoi(row.cell(first))
	continues := err == nil && number == f.number+1 && f.above > 0 && !slices.Contains(f.measured, first)
	unnumbered := false
	for column := range f.Columns {
		cell := row.cell(column)
		if slices.Contains(f.choices, column) {
			continue
		}
		if continues && slices.Contains(f.measured, column) {
			return measurement // The row has the next running number, and any text further on is a note.
		}
		amongNumbers := 2*f.numbered[column] > f.above
		if column <= first && f.numbered[column] == f.above && !slices.Contains(f.measured, column) {
			unnumbered = unnumbered || !strings.ContainsAny(cell, "0123456789") || strings.HasSuffix(cell, "%")
		}
		found, alone := captionIn(cell)
		if !found || f.captions[cell] && !amongNumbers {
			continue
		}
		all, some := f.fits()
		setting := slices.Contains(f.measured, column) && !slices.ContainsFunc(f.values, math.IsNaN)
		switch {
		case all, column == first && amongNumbers && !setting:
			return summary
		case column != first:
		case (alone || some) && f.above >= 2 && isFoot(cell, column, below), followsSummary && alone:
			return summary
		case alone && f.above == 0 && len(below) > 0 && isHead(column, below):
			return summary
		}
	}
	if len(below) >= footDepth || f.above < 2 {
		return measurement
	}
	all, _ := f.fits()
	switch {
	case unnumbered && (all || followsSummary), all && followsSummary:
		return summary
	case all && f.above >= 3:
		return perhapsSummary
	}
	return measurement
}

// isFoot reports whether the rows under a caption are only other captions and remarks.
func isFoot(caption string, column int, below []Row) bool {
	return len(below) < footDepth && !slices.ContainsFunc(below, func(r Row) bool {
		found, _ := captionIn(r.cell(column))
		return r.cell(column) == caption || !found && isFilled(r.cell(column)) && slices.ContainsFunc(r.Cells, isQuantity)
	})
}

// isHead reports whether a caption above all measurements stands in a column of numbers.
func isHead(column int, below []Row) bool { return isQuantity(below[len(below)-1].cell(column)) }

// fits reports whether all of the row's numbers are one statistic of the rows above, and whether some are.
// Only the columns that vary can tell.
func (f *summaryFinder) fits() (all, some bool) {
	for _, tallies := range [][]tally{f.all, f.group} {
		varied := 0
		var matches [7]int
		for k, x := range f.values {
			if !math.IsNaN(x) && f.all[k].count == 0 {
				return false, false // It has a number where no row above has one.
			}
			if math.IsNaN(x) || tallies[k].low == tallies[k].high {
				continue
			}
			varied++
			for s, statistic := range tallies[k].statistics() {
				if isRounded(x, statistic) {
					matches[s]++
				}
			}
		}
		most := slices.Max(matches[:])
		all, some = all || most > 0 && most == varied, some || most > 0
	}
	return all, some
}

// isRounded reports whether x is the statistic, exactly or rounded to two figures or more.
func isRounded(x, statistic float64) bool {
	if math.Abs(x-statistic) <= 1e-9*math.Abs(statistic) {
		return true
	}
	place := math.Pow(10, math.Floor(math.Log10(math.Abs(statistic)))-1)
	for place = min(place, 1); place > 1e-9*math.Abs(statistic); place /= 10 {
		if math.Abs(x-math.Round(statistic/place)*place) <= place/1000 {
			return true
		}
	}
	return false
}
