package problemfile

import (
	"fmt"
	"strings"
	"testing"
)

func largeProblem(variables, constraints, rows int) string {
	var text strings.Builder
	list := func(heading, format string, n int) {
		text.WriteString(heading)
		for i := range n {
			fmt.Fprintf(&text, format, i)
		}
	}
	list("vocs:\n  objectives: {y: MINIMIZE}\n  variables:\n", "    x%d: [0, 1]\n", variables)
	list("  constraints:\n", "    g%d: [LESS_THAN, 1]\n", constraints)
	text.WriteString("data:\n")
	for i := range variables {
		list(fmt.Sprintf("  x%d:\n", i), "    '%d': 0.%[1]d\n", rows)
	}
	list("  y:\n", "    '%d': %[1]d\n", rows)
	return text.String()
}

func TestLimits(t *testing.T) {
	if p := mustRead(t, largeProblem(1000, 250, 0), Options{}).Problem; len(p.Space) != 1000 || len(p.Constraints) != 250 {
		t.Errorf("%d variables and %d constraints", len(p.Space), len(p.Constraints))
	}
	for want, text := range map[string]string{
		"10001 variables":      largeProblem(maxVariables+1, 0, 0),
		"2501 constraints":     largeProblem(1, maxConstraints+1, 0),
		"limit of 64 levels":   strings.Repeat("[", 100) + strings.Repeat("]", 100),
		"nests deeper":         strings.Repeat("[", 100_000),
		"lines or values":      "[" + strings.Repeat("1,", 5_000_001) + "1]",
		"aliases stand for mo": "a: &a " + strings.Repeat("x", 1<<16) + "\nb: [" + strings.Repeat("*a,", 2000) + "]",
	} {
		if _, err := readWith(text, Options{}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %.200v, want %s", err, want)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	for _, size := range [][3]int{{1000, 250, 0}, {10_000, 2500, 0}, {9, 0, 10_000}, {9, 0, 100_000}} {
		text := largeProblem(size[0], size[1], size[2])
		b.Run(fmt.Sprintf("variables=%d/rows=%d", size[0], size[2]), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if def, err := readWith(text, Options{}); err != nil || len(def.Imported) != size[2] {
					b.Fatal("the rows were not read: ", err)
				}
			}
		})
	}
}
