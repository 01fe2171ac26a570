package health

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/engine"
)

// reason says why a result is not believed. Journals and exports hold these words.
type reason string

const (
	unconfirmed reason = "a surprise that no repeat has confirmed yet"
	outlier     reason = "an outlier"
	interrupted reason = "taken during an outage or a change"
)

// InOutage reports whether a suspect result's reason is an outage or a change. To vouch for such a result
// may restart the search.
func InOutage(why string) bool { return reason(why) == interrupted }

// Each warning about the machine has one of these phrases.
const (
	driftWords  = "the readings drift"
	changeWords = "the machine changed and stayed so"
	outageWords = "fell in an outage"
	holdWords   = "The run holds still"
)

// IsAlarm reports whether a warning tells of drift, an outage or a change.
func IsAlarm(warning string) bool {
	return slices.ContainsFunc([]string{driftWords, changeWords, outageWords, holdWords}, func(words string) bool { return strings.Contains(warning, words) })
}

// finding is a result, and the sensor whose reading is at fault.
type finding struct {
	result *result
	sensor *sensor
}

// findings is what incidents and reviews have found, as the operator is told it.
type findings struct {
	reasons  map[int]string
	outliers []finding
	// outages counts those that have ended, and outage describes the last.
	outages int
	outage  string
	// change is the Index of the first result after the last lasting change, or 0.
	change int
}

func (f *findings) leaveOut(r *result, why reason) {
	if f.reasons == nil {
		f.reasons = map[int]string{}
	}
	f.reasons[r.Index] = string(why)
	f.outliers = slices.DeleteFunc(f.outliers, func(o finding) bool { return o.result.Index == r.Index })
}

func (f *findings) addOutlier(r *result, s *sensor) {
	f.leaveOut(r, outlier)
	f.outliers = append(f.outliers, finding{r, s})
}

func (f *findings) addOutage(in *incident) {
	for _, r := range in.held {
		f.leaveOut(r, interrupted)
	}
	first, last := span(in.held)
	f.outages, f.outage = f.outages+1, fmt.Sprintf("measurements %d to %d %s", first, last, outageWords)
	if in.sensor.lossMonitor() {
		f.outage += " of the monitor " + in.sensor.name
	}
}

func (f *findings) addChange(in *incident) {
	for _, r := range in.held {
		if !slices.Contains(in.newLevel, r) {
			f.leaveOut(r, interrupted)
		}
	}
	f.change = in.newLevel[0].Index
}

// span returns the least and the greatest Index of some results. A void one has none.
func span(results []*result) (first, last int) {
	first = math.MaxInt
	for _, r := range results {
		if r.Index > 0 {
			first, last = min(first, r.Index), max(last, r.Index)
		}
	}
	return min(first, last), last
}

// suspects gives the reason for each result that is left out, or that an incident holds back.
func (f *findings) suspects(in *incident) map[int]string {
	suspects := map[int]string{}
	maps.Copy(suspects, f.reasons)
	if in == nil {
		return suspects
	}
	for _, r := range in.held {
		switch {
		case in.holding():
			suspects[r.Index] = string(interrupted)
		case !r.told:
			suspects[r.Index] = string(unconfirmed)
		}
	}
	return suspects
}

// warnings counts the outages and the outliers after the measurement settled.
func (f *findings) warnings(settled int) (warnings []string) {
	since := ""
	if settled > 0 {
		since = fmt.Sprint(" since measurement ", settled)
	}
	if f.change > 0 {
		warnings = append(warnings, fmt.Sprintf(changeFormat, f.change))
	}
	if f.outages > 0 {
		text := f.outage + ", and are left out"
		if f.outages > 1 {
			text += fmt.Sprintf(" (the last of %d outages%s)", f.outages, since)
		}
		warnings = append(warnings, text)
	}
	if len(f.outliers) > 0 {
		warnings = append(warnings, f.describeOutliers(since))
	}
	return warnings
}

func (f *findings) describeOutliers(since string) string {
	const shown = 3
	var latest []string
	for _, o := range f.outliers[max(len(f.outliers)-shown, 0):] {
		reading := brief(o.sensor.of(o.result))
		if !o.sensor.first() {
			reading = o.sensor.name + " " + reading
		}
		latest = append(latest, fmt.Sprintf("%d (%s)", o.result.Index, reading))
	}
	if len(f.outliers) == 1 {
		return fmt.Sprintf("reading %s is an outlier, and is left out", latest[0])
	}
	return fmt.Sprintf("%d readings%s are outliers, and are left out; the latest are %s", len(f.outliers), since, strings.Join(latest, ", "))
}

// describeHold answers the operator's "why is it holding?".
func describeHold(in *incident) string {
	s, is := in.sensor, in.level
	if len(in.looks) > 0 && in.state == holding {
		is = s.of(in.looks[0])
	}
	cause := "an outage or a sudden change: " + describeChange(s, is, s.of(in.reference), "reads", "read")
	if s.lossMonitor() || s.monitor && in.stuck() {
		cause = fmt.Sprintf("the monitor %s may be broken: it stays near %s, also at settings where it read %s", s.name, brief(is), brief(s.of(in.reference)))
	}
	first, _ := span(in.held)
	return fmt.Sprintf("%s. %s, and learns nothing from measurement %d on", cause, holdWords, first)
}

func describeChange(s *sensor, is, was float64, reads, read string) string {
	return fmt.Sprintf("%s %s %s at settings where it %s %s", s.name, reads, apart(is, was), read, apart(was, is))
}

// apart writes a reading with one digit more than tells it from another.
func apart(y, other float64) string {
	const fewestDigits = 3
	digits := math.Floor(math.Log10(math.Abs(y))) - math.Floor(math.Log10(math.Abs(y-other))) + 2
	if !(digits > fewestDigits) {
		digits = fewestDigits
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(y, 'g', int(min(digits, 17)), 64), 64)
	return engine.Text(rounded)
}

func brief(y float64) string {
	const digits = 4
	if math.Abs(y) >= smallestCode && math.Abs(y) < 1e6 {
		return strconv.FormatFloat(y, 'f', 0, 64)
	}
	return strconv.FormatFloat(y, 'g', digits, 64)
}
