package screen

import (
	"fmt"
	"maps"
	"math"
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

// verdicts are the doubts that have been settled.
type verdicts struct {
	reasons  map[int]string
	outliers []*result
	// outages counts those that have ended; outage holds the last one's results.
	outages int
	outage  []*result
	// change is the first result after the last lasting change, or nil.
	change *result
}

func (v *verdicts) add(o *result, why reason) {
	if v.reasons == nil {
		v.reasons = map[int]string{}
	}
	v.reasons[o.Index] = string(why)
	if why == outlier {
		v.outliers = append(v.outliers, o)
	}
}

func (v *verdicts) addOutage(held []*result) {
	for _, o := range held {
		v.add(o, interrupted)
	}
	v.outages, v.outage = v.outages+1, held
}

func (v *verdicts) addChange(held []*result, first *result) {
	for _, o := range held {
		v.add(o, interrupted)
	}
	v.change = first
}

func (v *verdicts) byIndex() map[int]string {
	reasons := map[int]string{}
	maps.Copy(reasons, v.reasons)
	return reasons
}

func (v *verdicts) warnings(task *engine.Task) (warnings []string) {
	if v.change != nil {
		warnings = append(warnings, fmt.Sprintf("the machine changed and stayed so: the search began again at measurement %d, without the earlier results", v.change.Index))
	}
	if v.outages > 0 {
		text := fmt.Sprintf("measurements %d to %d fell in an outage, and are left out", v.outage[0].Index, v.outage[len(v.outage)-1].Index)
		if v.outages > 1 {
			text += fmt.Sprintf(" (the last of %d outages)", v.outages)
		}
		warnings = append(warnings, text)
	}
	if len(v.outliers) > 0 {
		warnings = append(warnings, v.describeOutliers(task))
	}
	return warnings
}

func (v *verdicts) describeOutliers(task *engine.Task) string {
	const shown = 3
	var latest []string
	for _, o := range v.outliers[max(len(v.outliers)-shown, 0):] {
		latest = append(latest, fmt.Sprintf("%d (%s)", o.Index, brief(task.Objective.Orient(o.Y))))
	}
	if len(v.outliers) == 1 {
		return fmt.Sprintf("reading %s is an outlier, and is left out", latest[0])
	}
	return fmt.Sprintf("%d readings are outliers, and are left out; the latest are %s", len(v.outliers), strings.Join(latest, ", "))
}

func brief(y float64) string {
	const digits = 4
	if math.Abs(y) >= smallestCode && math.Abs(y) < 1e6 {
		return strconv.FormatFloat(y, 'f', 0, 64)
	}
	return strconv.FormatFloat(y, 'g', digits, 64)
}
