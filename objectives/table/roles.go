package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/vernier/vernier/objectives/textfile"
)

var (
	soughtHigh = regexp.MustCompile(`(^|[_/.])(score|acc|accuracy|auc|f1|r2|yield|yld|conversion|selectivity|reward|signal|intensity|efficiency|throughput|transmission)([_/.]|$)`)
	soughtLow  = regexp.MustCompile(`(^|[_/.])(objective|loss|cost|error|rmse|mse|mae|latency|emittance)([_/.]|$)|^(f|f0|y0|y1|values?(_0)?)$`)
	resultName = regexp.MustCompile(`^(results?|response|outcome|output|reading|y)$`)
)

func (p *profile) sought() bool {
	return soughtHigh.MatchString(fold(p.name)) || soughtLow.MatchString(fold(p.name))
}

// roles gives every column of a table one part in a draft.
type roles struct {
	// set holds knobs and constants. The first of read is the objective.
	set, read []*profile
	mixtures  []mixture
	// left holds the other columns, each with its reason.
	left map[*profile]string
}

func (t *Table) guessRoles(profiles []*profile) (*roles, error) {
	r, status := &roles{left: map[*profile]string{}}, t.statuses(nil)
	var kept []*profile
	for _, p := range profiles {
		if reason := t.leftOut(p, status); reason != "" {
			r.left[p] = reason
			continue
		}
		if strings.ContainsRune(p.name, utf8.RuneError) {
			return nil, t.errorf(t.HeaderLine, "the name of column %d is not UTF-8: save the file as UTF-8", p.column+1)
		}
		kept = append(kept, p)
	}
	if err := t.checkResult(profiles, kept); err != nil {
		return nil, err
	}
	t.divide(r, kept)
	r.leave(&r.read, asTextResult, func(p *profile) bool { return !p.numeric() })
	r.leave(&r.set, asText, func(p *profile) bool { return !p.numeric() && len(p.labels) > mostLabels })
	r.leave(&r.set, asSparse, func(p *profile) bool { return !p.parameter && p.gaps > p.filled() && p.none == "" })
	first := slices.IndexFunc(profiles, func(p *profile) bool { return p.filled() > 0 })
	seemsIndex := func(p *profile) bool { return p.seemsIndex(p.column == first) }
	if slices.ContainsFunc(r.set, func(p *profile) bool { return p.varies() && !seemsIndex(p) && !p.seemsClock() }) {
		r.leave(&r.set, asTime, (*profile).seemsClock)
		r.leave(&r.set, asIndex, seemsIndex)
	}
	r.mixtures = findMixtures(r.set)
	r.leaveFollowers()
	return r, t.checkRoles(r, profiles)
}

// leave takes some columns out of a list.
func (r *roles) leave(from *[]*profile, reason string, unfit func(*profile) bool) {
	for _, p := range *from {
		if unfit(p) {
			r.left[p] = reason
		}
	}
	*from = slices.DeleteFunc(*from, func(p *profile) bool { return r.left[p] != "" })
}

// checkResult refuses a table whose column of results has none, lest a setting be taken for the objective.
func (t *Table) checkResult(profiles, kept []*profile) error {
	named := func(p *profile) bool { return !p.parameter && (p.sought() || resultName.MatchString(fold(p.name))) }
	if slices.ContainsFunc(kept, func(p *profile) bool { return p.numeric() && (named(p) || p.metric) }) {
		return nil
	}
	for _, p := range profiles {
		last := !slices.ContainsFunc(kept, func(other *profile) bool { return other.column > p.column })
		switch {
		case !named(p) || programName.MatchString(fold(p.name)):
		case p.unreadable != "":
			return t.errorf(t.HeaderLine, "the column %s seems to be the result, but %s", p.name, p.unreadable)
		case p.filled() == 0 || !p.numeric() && last:
			return t.errorf(t.HeaderLine, "the column %s holds no numbers, so the table lacks a result: a draft needs finished rows with a reading of the objective", p.name)
		}
	}
	return nil
}

// divide guesses which columns were set and which were read.
func (t *Table) divide(r *roles, kept []*profile) {
	clocks := 0
	for _, reason := range r.left {
		if reason == asTime {
			clocks++
		}
	}
	elapsed := func(p *profile) bool {
		key := fold(p.name)
		return !p.parameter && (elapsedName.MatchString(key) || key == "duration" && clocks >= 2)
	}
	timings := slices.DeleteFunc(slices.Clone(kept), func(p *profile) bool { return !elapsed(p) })
	kept = slices.DeleteFunc(kept, elapsed)
	if slices.ContainsFunc(kept, func(p *profile) bool { return p.parameter }) {
		r.set = slices.DeleteFunc(slices.Clone(kept), func(p *profile) bool { return !p.parameter })
		r.read = objectiveFirst(append(slices.DeleteFunc(kept, func(p *profile) bool { return p.parameter }), timings...), t.isOptuna())
		return
	}
	feasible := t.axFeasible()
	if after := slices.IndexFunc(kept, func(p *profile) bool { return p.column > feasible }); after > 0 && !kept[after].lost {
		r.set, r.read = kept[after:], objectiveFirst(slices.Concat(kept[:after], timings), false)
		return
	}
	at := t.guessObjective(kept)
	// The time taken is the objective where it closes the table, and no name suggests another.
	timed := len(timings) > 0 && (at < 0 || timings[len(timings)-1].column > kept[len(kept)-1].column && !kept[at].sought())
	switch {
	case at < 0 || timed:
		r.set, r.read = kept, timings
	case at == 0:
		readings := 1
		for readings < len(kept)-1 && (kept[readings].lost || kept[readings].sought()) {
			readings++
		}
		r.set, r.read = kept[readings:], slices.Concat(kept[:readings], timings)
	default:
		r.set, r.read = kept[:at:at], slices.Concat(kept[at:], timings)
	}
}

// objectiveFirst orders the readings of a table that marks its knobs. Optuna's come in the right order.
func objectiveFirst(read []*profile, optuna bool) []*profile {
	rank := func(p *profile) int {
		switch {
		case !p.numeric() || !p.varies():
			return 3
		case p.sought():
			return 0
		case p.metric:
			return 1
		}
		return 2
	}
	if len(read) == 0 || optuna && read[0].numeric() && (read[0].metric || read[0].sought()) {
		return read
	}
	best := slices.MinFunc(read, func(a, b *profile) int { return rank(a) - rank(b) })
	return slices.Insert(slices.DeleteFunc(read, func(p *profile) bool { return p == best }), 0, best)
}

// guessObjective goes by a prefix, the gaps that failures leave in readings, the name, Ax's order and any
// gaps, in turn, and otherwise takes the last column of numbers.
func (t *Table) guessObjective(profiles []*profile) int {
	ax := t.column("arm_name") >= 0
	for _, sign := range []func(*profile) bool{
		func(p *profile) bool { return p.metric && pathPrefix.MatchString(t.Columns[p.column]) },
		func(p *profile) bool { return p.lost && !profiles[0].lost },
		(*profile).sought,
		func(*profile) bool { return ax },
		func(p *profile) bool { return resultName.MatchString(fold(p.name)) && fold(p.name) != "y" },
		func(p *profile) bool { return p.gaps > profiles[0].gaps && p.none == "" },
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

// checkRoles says what a table lacks for a draft.
func (t *Table) checkRoles(r *roles, profiles []*profile) error {
	left := ""
	if len(r.left) > 0 {
		left = " (left out: " + strings.Join(t.describeLeft(r, profiles), "; ") + ")"
	}
	switch {
	case len(r.read) == 0:
		return t.errorf(t.HeaderLine, "no column holds numbers that could be the objective, so the table lacks a result: a draft needs finished rows with a reading%s", left)
	case slices.ContainsFunc(r.set, (*profile).varies):
		return nil
	case r.read[0].varies() && !r.read[0].sought() && !r.read[0].metric:
		return t.errorf(t.HeaderLine, "only %s varies, so the table lacks a result to go with it, or a knob: a draft needs a column for each%s", r.read[0].name, left)
	}
	return t.errorf(t.HeaderLine, "no column varies that could be a knob: a draft needs two rows or more with different settings%s", left)
}

// describeLeft names the columns that are left out, in one phrase for each reason.
func (t *Table) describeLeft(r *roles, profiles []*profile) (phrases []string) {
	var reasons []string
	names := map[string][]string{}
	for _, p := range profiles {
		reason, name := r.left[p], textfile.YAMLText(t.Columns[p.column])
		switch {
		case reason == "" || reason == asEmpty && t.Columns[p.column] == "":
			continue
		case t.Columns[p.column] == "":
			name = "column " + strconv.Itoa(p.column+1)
		}
		if names[reason] == nil {
			reasons = append(reasons, reason)
		}
		names[reason] = append(names[reason], name)
	}
	for _, reason := range reasons {
		phrases = append(phrases, strings.Join(names[reason], ", ")+": "+reason)
	}
	return phrases
}
