package table

import (
	"regexp"
	"slices"
	"strings"
)

// These match the folded names of columns that seldom hold a setting. The values have a say too.
var (
	indexName = regexp.MustCompile(`^(|#|no\.?|nr\.?|n[o°]|num|s\.?_?no\.?|idx?|index|number|entry|row|line|trial|run|exp(t|eriment)?\.?|rep(licate)?|` +
		`unnamed:_\d+|.+_(id|idx|no\.?|nr\.?|#)|(trial|run|exp|experiment|entry|sample|shot|row)_?(id|index|number|num|no|#))_*$`)
	// counterName may as well be a setting: a step size, a batch size.
	counterName = regexp.MustCompile(`^(name|sample|shot|step|iter|iteration|batch|order|run_order|std_order|test|point|scan)$`)
	programName = regexp.MustCompile(`^(system_attrs_.*|xopt_.*|trial_status|arm_name|generation_(method|node)|fail_reason|crossed|imported|failure|why|changes|original_.*|` +
		`done|pid|hostname|node_ip|logdir|experiment_tag|checkpoint_dir_name|should_checkpoint|training_iteration|.*_since_restore|time_this_iter_s|artifact_uri|tags\..*|_wandb.*|_step)_*$`)
	remarkName = regexp.MustCompile(`^(notes?|comments?|remarks?|observations?|description|name|run_name|sample|sample_name|label|user|operator|author|who|initials|tags|sweep)_*$`)
	clockName  = regexp.MustCompile(`(^|_)(date|datetime|timestamp|created|updated|started|finished|(start|end|unix|epoch)_?time)(_|$)`)
	// elapsedName is the time that a trial took, which is a reading.
	elapsedName = regexp.MustCompile(`^_?(runtime|elapsed.*|wall_?(clock_?)?time|time_total_s|(mean|std)_(fit|score)_time)$`)

	timeForm = regexp.MustCompile(`^(?i)((19|20|21)\d\d[-/.年](0?[1-9]|1[0-2])[-/.月]\d\d?|\d\d?[-/]\d\d?[-/]\d{2,4}\b|\d\d?\.\d\d?\.\d{2,4}(\s|$)|\d{8}[T_]\d{4}|(\d+ days?,? )?\d+:[0-5]\d\b|` +
		`([a-z]{3,9},? )?(\d\d?[-. ]+)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-., ]+\d|\d\d?[-. ]+(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*$)`)
	ratioForm = regexp.MustCompile(`^\d+:\d+$`)
)

func isTime(cell string) bool { return len(cell) < 60 && timeForm.MatchString(cell) }

// The reasons for which a draft leaves a column out.
const (
	asEmpty      = "empty"
	asIndex      = "row numbers or identifiers"
	asTime       = "dates or times"
	asProgram    = "statuses, or another program's records"
	asText       = "free text"
	asSparse     = "mostly empty"
	asTextResult = "text where readings are expected"
)

// leftOut says why a column is neither a setting nor a reading, or returns nothing.
func (t *Table) leftOut(p *profile, status statuses) string {
	key := fold(t.Columns[p.column])
	marked := p.parameter || p.metric
	switch {
	case p.filled() == 0:
		return asEmpty
	case p.column == status.status || p.column == status.fault || p.record || !marked && (programName.MatchString(key) || t.isMetadata(p.column)):
		return asProgram
	case p.holdsTimes(key):
		return asTime
	case !marked && indexName.MatchString(key) && (p.whole() || key == ""):
		return asIndex
	case !marked && remarkName.MatchString(key) && !p.numeric():
		return asText
	case !marked && counterName.MatchString(key) && p.whole() && p.rises > 1 && p.rises == p.filled()-1 && p.span() < 2*float64(p.filled()):
		return asIndex
	}
	return p.unreadable
}

// isMetadata reports whether a row of types, as Summit writes it, marks a column so.
func (t *Table) isMetadata(column int) bool {
	return slices.ContainsFunc(t.subheaders, func(row Row) bool { return strings.EqualFold(row.cell(column), "metadata") })
}

func (p *profile) span() float64 { return p.values[len(p.values)-1] - p.values[0] }

// holdsTimes knows dates as text, as Unix time, as a spreadsheet's count of days, and as 20240131.
func (p *profile) holdsTimes(key string) bool {
	named := clockName.MatchString(key)
	if !p.numeric() {
		// 80:20 is a mixture, unless its name says otherwise or it never comes twice.
		ratios := !slices.ContainsFunc(p.labels, func(l label) bool { return !ratioForm.MatchString(l.text) })
		if ratios && !named && !strings.Contains(key, "time") && len(p.labels) <= mostMixed {
			return false
		}
		return 2*p.times > p.filled() || named && !p.parameter
	}
	within := func(low, high float64) bool { return p.values[0] >= low && p.values[len(p.values)-1] <= high }
	unix := slices.ContainsFunc([]float64{1, 1e3, 1e6, 1e9}, func(perSecond float64) bool { return within(1e9*perSecond, 2.5e9*perSecond) })
	if named || strings.Contains(key, "time") || key == "day" || key == "t" {
		return unix || within(36_000, 55_000) && p.span() < 4000 || within(19900101, 21000101)
	}
	// Without the name it must also run one way, and not in the round steps of a scan of frequency.
	const leastRows = 3
	return unix && !p.parameter && p.unit == "" && p.falls == 0 && p.rises >= leastRows-1 && p.span() < p.values[0]/50 && !p.evenlySpaced()
}

func (p *profile) evenlySpaced() bool {
	distinct := slices.Compact(slices.Clone(p.values))
	for i := 2; i < len(distinct); i++ {
		if distinct[i]-distinct[i-1] != distinct[1]-distinct[0] {
			return false
		}
	}
	return true
}

// seemsClock reports whether a time rises in every row, and in more rows than a design would by chance.
func (p *profile) seemsClock() bool {
	const leastRises = 4
	return !p.parameter && strings.Contains(fold(p.name), "time") && p.rises >= leastRises && p.rises == p.filled()-1
}

// seemsIndex goes by the values alone: whole numbers that count the rows, or text that differs in each.
// Fewer rows than these could well be a scan.
func (p *profile) seemsIndex(first bool) bool {
	const inOrder, withGaps, shuffled = 4, 5, 6
	n := p.filled()
	if p.parameter {
		return false
	}
	if !p.numeric() {
		return n >= inOrder && len(p.labels) == min(n, mostLabels+1) && p.none == ""
	}
	if !p.whole() || p.unit != "" || len(slices.Compact(slices.Clone(p.values))) < len(p.values) {
		return false
	}
	ordered, unbroken := p.rises == 0 || p.falls == 0, p.span() == float64(len(p.values)-1)
	return n >= inOrder && ordered && unbroken ||
		first && (n >= withGaps && ordered && p.span() < 1.5*float64(n) || n >= shuffled && unbroken && p.values[0] <= 1)
}
