package canvas

import (
	"testing"

	"pgregory.net/rapid"
)

func TestAnAbbreviationDropsWhatNamesShare(t *testing.T) {
	knobs := []string{"QUAD:IN20:361:BCTRL", "QUAD:IN20:371:BCTRL", "SOLN:IN20:121:BCTRL", "ACCL:IN20:300:L0A_PDES"}
	losses := []string{"GDET:FEE1:241:ENRC", "BLM:IN20:550:LOSS", "BLM:LI21:201:LOSS"}
	for _, c := range []struct {
		name    string
		w       int
		fellows []string
		want    string
	}{
		{knobs[0], 19, knobs, knobs[0]},
		{knobs[0], 15, knobs, "QUAD…361:BCTRL"},
		{knobs[0], 9, knobs, "QUAD…361…"},
		{knobs[0], 4, knobs, "361"},
		{losses[2], 14, losses, "BLM:LI21:201…"},
		{"efficiency", 8, losses, "efficie…"},
		{"temperatureInlet", 8, []string{"temperatureOutlet"}, "…reInlet"},
	} {
		if got := Abbreviate(c.name, c.w, c.fellows); got != c.want {
			t.Errorf("%s in %d cells is %q, want %q", c.name, c.w, got, c.want)
		}
	}
}

func TestAbbreviationsFitAndStayApart(t *testing.T) {
	name := rapid.StringMatching(`(QUAD|XCOR|BLM):(IN20|LI21):[1-3]0[1-2]:(BCTRL|LOSS)`)
	rapid.Check(t, func(t *rapid.T) {
		names, w := rapid.SliceOfNDistinct(name, 1, 12, rapid.ID).Draw(t, "names"), rapid.IntRange(0, 20).Draw(t, "w")
		seen := map[string]bool{}
		for _, name := range names {
			short := Abbreviate(name, w, names)
			if Width(short) > w || w >= 16 && seen[short] {
				t.Fatalf("%s in %d cells is %q", name, w, short)
			}
			seen[short] = true
		}
	})
}
