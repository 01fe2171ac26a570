package table

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/textfile"
)

// fold makes equal the names that differ in case, in spaces or underscores, or in how an accent is coded.
func fold(name string) string {
	return strings.Join(strings.Fields(strings.ToLower(norm.NFKC.String(strings.TrimLeft(textfile.Trim(name), "'")))), "_")
}

var (
	optunaPrefix = regexp.MustCompile(`^(?i)(params?|user_?attrs|userattribute|values?)[_ ]+(.+)$`)
	unitSuffix   = regexp.MustCompile(`^(.+?)\s*(?:\[([^\]]+)\]|\s\(([^)]+)\))$`)
	// bookkeeping matches the folded names of the columns that other programs, and Vernier, add.
	bookkeeping = regexp.MustCompile(`^(|#|id|index|number|trial|run|unnamed:_\d+|state|status|date|time|timestamp|duration|datetime(_.*)?|` +
		`system_attrs_.*|xopt_.*|trial_index|trial_status|arm_name|generation_(method|node)|fail_reason|` +
		`crossed|imported|failure|why|notes?|comments?|changes|original_.*)_*$`)
)

// alias is a folded name that a column answers to, and the unit that its header gives.
type alias struct{ key, unit string }

func aliases(column string) []alias {
	column = textfile.Trim(column)
	all := []alias{{key: fold(column)}}
	if parts := optunaPrefix.FindStringSubmatch(column); parts != nil {
		all = append(all, alias{key: fold(parts[2])})
	}
	if parts := unitSuffix.FindStringSubmatch(column); parts != nil {
		all = append(all, alias{fold(parts[1]), strings.TrimSpace(parts[2] + parts[3])})
	}
	return all
}

// parameter returns the name in an Optuna parameter's column.
func parameter(column string) (string, bool) {
	if parts := optunaPrefix.FindStringSubmatch(column); parts != nil && strings.HasPrefix(fold(parts[1]), "param") {
		return parts[2], true
	}
	return column, false
}

func (t *Table) isOptuna() bool {
	return slices.ContainsFunc(t.Columns, func(column string) bool { _, ok := parameter(column); return ok })
}

// readingsOf lists a problem's readings: the objective, those with limits, then the observables.
func readingsOf(def *objectives.Definition) (names []string, needed int) {
	names = []string{def.Problem.Objective.Name}
	for _, c := range def.Problem.Constraints {
		if !slices.Contains(names, c.Name) {
			names = append(names, c.Name)
		}
	}
	return append(names, def.Observables...), len(names)
}

func namesOf(def *objectives.Definition) (names []string) {
	if def == nil {
		return nil
	}
	for _, v := range def.Problem.Space {
		names = append(names, v.Name)
	}
	readings, _ := readingsOf(def)
	return slices.Concat(names, readings, slices.Sorted(maps.Keys(def.Constants)))
}

// layout says which column holds each of a problem's names.
type layout struct {
	columns map[string]int
	// owners is the inverse of columns.
	owners map[int]string
}

// of returns a name's column, or -1.
func (l *layout) of(name string) int {
	if column, ok := l.columns[name]; ok {
		return column
	}
	return -1
}

func (t *Table) layOut(def *objectives.Definition) (*layout, error) {
	names, optuna := namesOf(def), t.isOptuna()
	declared := map[string]bool{}
	for _, name := range names {
		declared[name] = true
	}
	answering := map[string][]int{}
	for column, header := range t.Columns {
		for _, a := range aliases(header) {
			answering[a.key] = append(answering[a.key], column)
		}
	}
	l := &layout{map[string]int{}, map[int]string{}}
	for _, name := range names {
		found := t.narrow(name, answering[fold(name)], declared, optuna)
		if len(found) == 0 && name == def.Problem.Objective.Name && optuna && len(answering["values_1"]) == 0 {
			found = t.narrow(name, slices.Concat(answering["value"], answering["values_0"]), nil, optuna)
		}
		if len(found) == 0 {
			continue
		}
		column := found[0]
		if len(found) > 1 {
			return nil, t.errorf(t.HeaderLine, "column %d (%q) and column %d (%q) could both be %s: rename or delete one",
				column+1, t.Columns[column], found[1]+1, t.Columns[found[1]], name)
		}
		if other, taken := l.owners[column]; taken && other != name {
			return nil, t.errorf(t.HeaderLine, "the column %q could be %s or %s: spell it as the problem does", t.Columns[column], other, name)
		}
		l.columns[name], l.owners[column] = column, name
	}
	return l, t.checkUnits(def, l)
}

// narrow drops the candidates that spell out another of the problem's names and, if there is a choice,
// those that only keep the books, as Optuna's duration does beside params_duration.
func (t *Table) narrow(name string, candidates []int, declared map[string]bool, optuna bool) []int {
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(column int) bool {
		spelt, _ := parameter(t.plain(t.Columns[column]))
		if whole := t.plain(t.Columns[column]); declared[whole] {
			spelt = whole
		}
		return spelt != name && declared[spelt]
	})
	meant := slices.DeleteFunc(slices.Clone(candidates), func(column int) bool {
		key := fold(t.Columns[column])
		return (bookkeeping.MatchString(key) || optuna && key == "value" && declared != nil) && (optuna || t.Columns[column] != name)
	})
	if len(meant) == 0 {
		return candidates
	}
	return meant
}

func (t *Table) checkUnits(def *objectives.Definition, l *layout) error {
	for _, v := range def.Problem.Space {
		if column := l.of(v.Name); column >= 0 && v.Unit != "" {
			for _, a := range aliases(t.Columns[column]) {
				if a.key == fold(v.Name) && a.unit != "" && norm.NFKC.String(a.unit) != norm.NFKC.String(v.Unit) {
					return t.errorf(t.HeaderLine, "the column %q is in %s, and the problem has %s in %s: convert the column and rename it", t.Columns[column], a.unit, v.Name, v.Unit)
				}
			}
		}
	}
	return nil
}
