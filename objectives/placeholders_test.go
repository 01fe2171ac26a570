package objectives

import "testing"

func TestExpandReplacesOnlyKnownNames(t *testing.T) {
	values := map[string]any{"x": 0.25, "n": int64(3), "Q:1": "{x}", "two words": true}
	for argument, want := range map[string]string{
		"--x={x},{n}{n}":       "--x=0.25,33",
		"{Q:1} {two words}":    "{x} true",
		"${x} {y} {print $1}":  "${x} {y} {print $1}",
		`{"a":{x}} { x } {} {`: `{"a":0.25} { x } {} {`,
	} {
		if got := Expand(argument, values); got != want {
			t.Errorf("Expand(%q) = %q, want %q", argument, got, want)
		}
	}
}
