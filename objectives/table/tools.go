package table

import (
	"regexp"
	"slices"
)

// Some programs' tables are known by their columns, which then need no guess.

var (
	// testScore and foldRecord match the columns of scikit-learn's searches: the result, and what it was made from.
	testScore  = regexp.MustCompile(`^mean_test_.+$`)
	foldRecord = regexp.MustCompile(`^(split\d+|std|rank)_(test|train)_.+$`)
	// hyperfineTimes are the readings of hyperfine, which puts the mean first.
	hyperfineTimes = []string{"mean", "stddev", "median", "user", "system", "min", "max"}
)

// column finds a column by its folded name, or returns -1.
func (t *Table) column(key string) int {
	return slices.IndexFunc(t.Columns, func(name string) bool { return fold(name) == key })
}

// markByTool marks the columns whose part follows from the program that wrote the table.
func (t *Table) markByTool(profiles []*profile) {
	hyperfine := !slices.ContainsFunc(hyperfineTimes, func(key string) bool { return t.column(key) < 0 }) && t.column("command") >= 0
	marksKnobs := t.isOptuna()
	scope := slices.ContainsFunc(profiles, func(p *profile) bool { return p.pending })
	feasible := t.axFeasible()
	for _, p := range profiles {
		switch key := fold(t.Columns[p.column]); {
		case hyperfine && key == "command":
			p.record, p.parameter = marksKnobs, !marksKnobs
		case hyperfine && slices.Contains(hyperfineTimes, key):
			p.metric, p.timing = true, true
		case marksKnobs && testScore.MatchString(key):
			p.metric = true
		case marksKnobs && foldRecord.MatchString(key), p.column == feasible:
			p.record = true
		case scope && key == "priority": // EDBO ranks the rows that are still to be measured
			p.record = true
		}
	}
}

// axFeasible finds the column that Ax puts between its metrics and its parameters, or returns -1.
func (t *Table) axFeasible() int {
	if t.column("arm_name") < 0 {
		return -1
	}
	return t.column("is_feasible")
}

// noneLabel is how a draft writes Python's None, which Optuna and scikit-learn leave as an empty cell.
const noneLabel = "None"

// takeGapsAsNone makes None a choice of a parameter whose gaps have no other cause.
func (p *profile) takeGapsAsNone() {
	if p.parameter && p.none == "" && p.emptyCells() > 0 && (!p.numeric() || p.whole() && len(p.labels) <= mostMixed) {
		p.none = noneLabel
	}
}
