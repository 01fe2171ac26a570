package textfile

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestParseNumber(t *testing.T) {
	for text, want := range map[string]float64{
		"1e-3": 0.001, "1.10E-05": 0.000011, "1,10E-05": 0.000011, "1.0D+02": 100, "99.0": 99, "5.": 5, ".5": 0.5, "+2": 2,
		"−0.5": -0.5, "1e−3": 0.001, "12,5": 12.5, "0,125": 0.125, "1.250": 1.25, "1234,567": 1234.567, " 7\u00a0": 7, "１２": 12,
		"1,234.5": 1234.5, "1.234,5": 1234.5, "1,234,567": 1234567, "1'234.5": 1234.5, "1\u202f234,5": 1234.5, "\ufeff3": 3,
	} {
		if got, err := ParseNumber(text); err != nil || got != want {
			t.Errorf("%q is %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range strings.Split("|-|.|1,250|-1,250|1,|12 mA|12 345|12%|nan|inf|0x10|1_0|1e999|1.2.3|1,23,456|1,2.5|1.5'0|10²|1e|01.02.2024", "|") {
		if got, err := ParseNumber(text); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

func TestEveryNumberReadsBackWithEitherMark(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.Float64Range(-math.MaxFloat64, math.MaxFloat64).Draw(t, "x")
		text := strconv.FormatFloat(x, rapid.SampledFrom([]byte("fgE")).Draw(t, "form"), -1, 64)
		for _, written := range []string{text, strings.NewReplacer(".", ",", "-", "−").Replace(text)} {
			if n, ok := ScanNumber(written); !ok || n.Value != x {
				t.Fatalf("%q is %v, %v", written, n, ok)
			}
		}
	})
}
