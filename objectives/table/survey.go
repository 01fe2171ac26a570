package table

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/vernier/vernier/engine"
)

// mostLabels is the most words that a column of choices is taken to hold.
const mostLabels = 30

// profile is what one column holds in the rows that were finished.
type profile struct {
	column     int
	name, unit string
	// parameter and metric say that the header marks it as set, or as read.
	parameter, metric bool
	// record and timing say that the program which wrote the table keeps its books there, or a time that it measured.
	record, timing bool
	// values are its numbers, in increasing order.
	values []float64
	// rises and falls count the numbers above, and below, the one before.
	rises, falls int
	// labels are its distinct cells, up to one too many, as --data tells them apart.
	labels []label
	// words counts the cells that hold neither a number nor a gap, and times those among them that tell one.
	words, times, gaps int
	// none is a cell that says so, which is a gap in a reading and a choice in a setting.
	none string
	// lost says that it is empty in a failed row, as a reading would be, or pending: still to be measured in some.
	lost, pending bool
	// cells holds those of the rows that did not fail.
	cells []cell
	// unreadable says what keeps some of its cells from being read, or is empty.
	unreadable string
}

// label is one choice. Respelt is true if the table also has it in another case or spacing.
type label struct {
	text, key         string
	value             float64
	isNumber, respelt bool
	// lead is how many more cells have had this spelling than another, so that the commonest stays.
	lead int
}

func (p *profile) numeric() bool { return len(p.values) > p.words }
func (p *profile) filled() int   { return len(p.values) + p.words }

func (p *profile) varies() bool {
	return len(p.labels) > 1 || len(p.labels) == 1 && p.none != ""
}

// survey profiles every column.
func (t *Table) survey() ([]*profile, error) {
	status := t.statuses(nil)
	var columns, measured []int
	profiles := make([]*profile, len(t.Columns))
	for column := range t.Columns {
		profiles[column], columns = t.newProfile(column), append(columns, column)
		if key := fold(t.Columns[column]); !indexName.MatchString(key) && !programName.MatchString(key) {
			measured = append(measured, column)
		}
	}
	numbers := t.numbers(measured)
	summaries := numbers.findSummaries(measured, nil)
	others := t.numbers(slices.DeleteFunc(columns, func(column int) bool { return slices.Contains(measured, column) }))
	for i := range t.Rows {
		row := &t.Rows[i]
		failure, unused := status.judge(row)
		if unused != "" || summaries[row] == summary || t.isRemark(row) {
			continue
		}
		for column, p := range profiles {
			reader := numbers
			if numbers.units[column] == nil {
				reader = others
			}
			x, err := reader.read(row, column)
			switch {
			case err == nil, errors.Is(err, errEmpty), errors.Is(err, errNotNumber):
			case reader == others:
				err = errNotNumber
			default:
				return nil, err
			}
			if isPending(row.cell(column)) {
				p.pending, err = true, errEmpty
			}
			p.lost = p.lost || p.pending || failure != "" && errors.Is(err, errEmpty)
			p.add(Unguard(row.cell(column)), x, err)
			if failure == "" {
				p.addCell(Unguard(row.cell(column)), x, err)
			}
		}
	}
	for _, column := range measured {
		profiles[column].unit = numbers.units[column].unit()
	}
	for _, p := range profiles {
		slices.Sort(p.values)
	}
	t.keepNamesApart(profiles)
	t.markByTool(profiles)
	return profiles, nil
}

// isRemark reports whether a row of a wider table holds just one cell, as a footnote or a heading does.
func (t *Table) isRemark(row *Row) bool {
	first := slices.IndexFunc(row.Cells, isFilled)
	return !t.Exact && first >= 0 && !isQuantity(row.Cells[first]) && !slices.ContainsFunc(row.Cells[first+1:], isFilled)
}

func (t *Table) newProfile(column int) *profile {
	header := t.Columns[column]
	p := &profile{column: column}
	_, p.parameter = parameter(header)
	if parts := optunaPrefix.FindStringSubmatch(header); parts != nil && strings.Trim(parts[2], "0123456789") != "" {
		p.name, p.metric = parts[2], !p.parameter
	} else if parts := pathPrefix.FindStringSubmatch(header); parts != nil {
		p.name, p.parameter, p.metric = parts[2], parts[1] != "", parts[1] == ""
	} else {
		p.name, _ = splitUnit(Unguard(header))
	}
	return p
}

// keepNamesApart gives their whole headers back to columns such as params.loss and metrics.loss.
func (t *Table) keepNamesApart(profiles []*profile) {
	uses := map[string]int{}
	for _, p := range profiles {
		uses[p.name]++
	}
	for _, p := range profiles {
		header := Unguard(t.Columns[p.column])
		if uses[p.name] > 1 && !optunaPrefix.MatchString(header) {
			p.name = header
		}
	}
}

func (p *profile) add(cell string, x float64, err error) {
	if why, ok := errors.AsType[wrongUnit](err); ok {
		p.unreadable = "it " + string(why)
	}
	switch {
	case errors.Is(err, errEmpty):
		p.gaps++
		if strings.EqualFold(cell, "none") {
			p.none = cell
		}
		return
	case err == nil:
		p.addNumber(x)
	case cell == uncalculatedCell:
		p.unreadable = "its formulas have no stored results: open the workbook in a spreadsheet, and save it"
	case strings.ContainsRune(cell, utf8.RuneError):
		p.unreadable = "its text is not UTF-8: save the file as UTF-8"
	case isTime(cell):
		p.times++
	}
	if err != nil {
		p.words++
	}
	if len(p.labels) <= mostLabels {
		p.addLabel(cell, x, err == nil)
	}
}

func (p *profile) addNumber(x float64) {
	switch n := len(p.values); {
	case n > 0 && x > p.values[n-1]:
		p.rises++
	case n > 0 && x < p.values[n-1]:
		p.falls++
	}
	p.values = append(p.values, x)
}

// smiles matches a molecule with a ring, in which case tells benzene from cyclohexane.
var smiles = regexp.MustCompile(`^[^ ]*[CcNn]1[^ ]+[^ 0-9]1[^ ]*$`)

// labelKey is equal for the spellings of one word.
func labelKey(cell string) string {
	if smiles.MatchString(cell) {
		return cell
	}
	return fold(cell)
}

func (p *profile) addLabel(cell string, x float64, isNumber bool) {
	cell = norm.NFC.String(cell)
	if at := slices.IndexFunc(p.labels, func(l label) bool { return l.text == cell }); at >= 0 {
		p.labels[at].lead++
		return
	}
	key := labelKey(cell)
	if isNumber {
		key = engine.Text(x)
	}
	if at := slices.IndexFunc(p.labels, func(l label) bool { return l.key == key }); at >= 0 {
		l := &p.labels[at]
		l.respelt, l.lead = !isNumber, l.lead-1
		if l.lead < 0 || l.lead == 0 && cell == key && l.text != strings.ToUpper(key) {
			l.text, l.lead = cell, max(-l.lead, 0)
		}
		return
	}
	p.labels = append(p.labels, label{text: cell, key: key, value: x, isNumber: isNumber, lead: 1})
}

// mostMixed is the most choices in a list of numbers and words. With more, the numbers are a range.
const mostMixed = 12

// choice reports whether a setting is better taken as a list: it is text, or a few numbers and a word
// such as auto.
func (p *profile) choice() bool {
	isWord := func(l label) bool {
		first, _ := utf8.DecodeRuneInString(l.text)
		return !l.isNumber && unicode.IsLetter(first)
	}
	return !p.numeric() || len(p.labels) <= mostMixed && (p.none != "" || slices.ContainsFunc(p.labels, isWord))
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
