package cli

import (
	"fmt"
	"math"
	"strings"

	"github.com/vernier/vernier/sessions"
)

// The summary's chart has at most mostBars, which are barWidth long for a share of 1.
const (
	mostBars = 12
	barWidth = 20
)

// describeVerdict adds what the run has shown, if it has a best point.
func describeVerdict(p *page, s sessions.Summary) {
	if s.Scan != nil && s.Scan.Outcome == s.Outcome {
		return // the scan's own table is the result
	}
	found, err := s.Judge()
	if err != nil {
		sayf("note: there is no verdict: %v", err)
	}
	if found == nil {
		return
	}
	p.row()
	for _, sentence := range found.OnGain("--confirm") {
		p.row(sentence)
	}
	bars := found.Bars()
	if bars != nil {
		p.row(found.Caption() + ":")
	}
	for _, bar := range bars[:min(len(bars), mostBars)] {
		filled := int(math.Round(bar.Share * barWidth))
		p.row(fmt.Sprintf("  %s%s %4s", strings.Repeat("#", filled), strings.Repeat(".", barWidth-filled), bar.Percent()), bar.Name, bar.Tolerance)
	}
	if len(bars) > mostBars {
		p.linef("  and %d more, which --json gives", len(bars)-mostBars)
	}
	for _, sentence := range found.OnKnobs() {
		p.row(sentence)
	}
	if !s.Exhausted {
		p.row(found.OnOutlook())
	}
}
