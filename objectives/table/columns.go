package table

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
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
	optunaPrefix = regexp.MustCompile(`^(?i)(params?[_ ]|parameter_|user_?attrs[_ ]|userattribute[_ ]|values?[_ ])[_ ]*(.+)$`)
	// pathPrefix matches the columns of Ray Tune, MLflow and the like. Its first group is for settings.
	pathPrefix = regexp.MustCompile(`^(?i)(?:(config|h?params?|(?:hyper)?parameters?|hp)|metrics?|summary|results?)[./:]\s*(.+)$`)
	unitSuffix = regexp.MustCompile(`^(.+?)\s*(?:\[([^\]]+)\]|\s\(([^)]+)\))$`)
	// looseUnitSuffix also fits f(x) and a/b, so it holds only for a unit that is known.
	looseUnitSuffix = regexp.MustCompile(`^(.+?)(?:\(([^)]+)\)|\s*/\s*(.+)|\s*(%))$`)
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
	if parts := pathPrefix.FindStringSubmatch(column); parts != nil {
		all = append(all, alias{key: fold(parts[2])})
		if nested := strings.LastIndexByte(parts[2], '/'); nested >= 0 && parts[1] != "" {
			all = append(all, alias{key: fold(parts[2][nested+1:])})
		}
	} else if name, unit := splitUnit(column); unit != "" {
		all = append(all, alias{fold(name), unit})
	}
	return all
}

// splitUnit takes the unit off a header such as quad1 [A], yield (%) or T/°C.
func splitUnit(column string) (name, unit string) {
	if parts := unitSuffix.FindStringSubmatch(column); parts != nil {
		return parts[1], strings.TrimSpace(parts[2] + parts[3])
	}
	if parts := looseUnitSuffix.FindStringSubmatch(column); parts != nil && isUnit(parts[2]+parts[3]+parts[4]) {
		return parts[1], strings.TrimSpace(parts[2] + parts[3] + parts[4])
	}
	return column, ""
}

// unit is the one that a column's header gives, or a row of units under it, or the source.
func (t *Table) unit(column int) string {
	if unit := t.Units[t.Columns[column]]; unit != "" {
		return unit
	}
	if _, unit := splitUnit(t.Columns[column]); unit != "" && !t.Exact && !pathPrefix.MatchString(t.Columns[column]) {
		return unit
	}
	for i := range t.subheaders {
		if unit := unitIn(t.subheaders[i].cell(column)); unit != "" {
			return unit
		}
	}
	return ""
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
	names = def.Problem.ObjectiveNames()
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
	readings, _ := readingsOf(def)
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
		if k := slices.Index(def.Problem.ObjectiveNames(), name); len(found) == 0 && k >= 0 && optuna && numbersAll(answering, def) {
			found = t.narrow(name, answering[numberedValue(k)], declared, optuna)
		}
		if len(found) == 0 {
			continue
		}
		found = t.prefer(found, slices.Contains(readings, name))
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

func numberedValue(k int) string { return "values_" + strconv.Itoa(k) }

// numbersAll reports whether Optuna's numbered columns are as many as a problem's several objectives.
func numbersAll(answering map[string][]int, def *objectives.Definition) bool {
	count := len(def.Problem.Objectives())
	return count > 1 && answering[numberedValue(count-1)] != nil && answering[numberedValue(count)] == nil
}

// narrow drops the candidates that spell out another of the problem's names and, if there is a choice,
// those that only keep the books, as Optuna's duration does beside params_duration.
func (t *Table) narrow(name string, candidates []int, declared map[string]bool, optuna bool) []int {
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(column int) bool {
		spelt, _ := parameter(t.plain(t.Columns[column]))
		if whole := t.plain(t.Columns[column]); declared[whole] {
			spelt = whole
		} else if bare, unit := splitUnit(whole); unit != "" && !declared[spelt] {
			spelt = bare // T (°C) beside t (h)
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

// prefer chooses among columns that answer to one name: first one that spells it without a path or a
// loose unit, then params.loss for a setting and metrics.loss for a reading.
func (t *Table) prefer(candidates []int, reading bool) []int {
	if len(candidates) == 1 {
		return candidates
	}
	rank := func(column int) int {
		header := t.Columns[column]
		parts := pathPrefix.FindStringSubmatch(header)
		_, unit := splitUnit(header)
		switch {
		case parts == nil && (unit == "" || unitSuffix.MatchString(header)):
			return 0
		case parts == nil || (parts[1] == "") == reading:
			return 1
		}
		return 2
	}
	best := rank(slices.MinFunc(candidates, func(a, b int) int { return rank(a) - rank(b) }))
	return slices.DeleteFunc(candidates, func(column int) bool { return rank(column) > best })
}

// checkUnits refuses a column in another unit than the problem's. What follows a reading's name may be a remark,
// as in yield (isolated), so there it counts only if it is known as a unit.
func (t *Table) checkUnits(def *objectives.Definition, l *layout) error {
	units := UnitsOf(def)
	for _, name := range slices.Sorted(maps.Keys(units)) {
		column := l.of(name)
		if column < 0 {
			continue
		}
		_, inName := splitUnit(name)
		unit := t.unit(column)
		switch {
		case unit == "" || unit == inName || sameUnit(unit, units[name]):
		case t.Exact:
			return t.errorf(t.HeaderLine, "it has %s in %s, and the problem has it in %s: give both the same unit, or bring the rows as CSV with that column converted", name, unit, units[name])
		case def.Problem.Units[name] == "" || isUnit(unit):
			return t.errorf(t.HeaderLine, "the column %q is in %s, and the problem has %s in %s: convert the column and rename it", t.Columns[column], unit, name, units[name])
		}
	}
	return nil
}

// UnitsOf gives the unit of each variable and reading that has one.
func UnitsOf(def *objectives.Definition) map[string]string {
	units := map[string]string{}
	maps.Copy(units, def.Problem.Units)
	for _, v := range def.Problem.Space {
		units[v.Name] = v.Unit
	}
	maps.DeleteFunc(units, func(_, unit string) bool { return unit == "" })
	return units
}
