package machine

import (
	"fmt"
	"testing"
)

func TestChannelValue(t *testing.T) {
	for line, want := range map[string]string{
		"1.5e-03": "1.5e-03", "q:1     0.25": "0.25", "q:1 = 60": "60", "q:1:7": "7", `2) "128"`: "128",
		"(integer) 5": "5", "Beam On": "Beam On", "q:12": "q:12", "q:1": "q:1",
	} {
		if got := channelValue("q:1", line); got != want {
			t.Errorf("%q reads as %q, want %q", line, got, want)
		}
	}
}

func TestGetMayPrintAList(t *testing.T) {
	for line, want := range map[string]string{
		"[1.5, null, 3]": "[1.5 NaN 3]", "BPM 3 1.5 2 3": "[1.5 2 3]", "1.5 2 3": "[]", "[none]": "[]", "2": "[]",
	} {
		if got := fmt.Sprint(printedValue("BPM", line).List); got != want {
			t.Errorf("%q is the list %s, want %s", line, got, want)
		}
	}
}
