package cli

import (
	"slices"
	"testing"
)

func TestSplitWords(t *testing.T) {
	for text, want := range map[string][]string{
		`  a  b `:                  {"a", "b"},
		`a "b c" 'd "e"' "" f" "g`: {"a", "b c", `d "e"`, "", "f g"},
		`a\ b "\"\n" '\' $HOME *`:  {"a b", `"\n`, `\`, "$HOME", "*"},
		`sh -c 'a | b' "|"`:        {"sh", "-c", "a | b", "|"},
		`a 'b`:                     nil,
		`a > b`:                    nil,
	} {
		if got, err := splitWords(text, true); !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%s: got %q, %v", text, got, err)
		}
	}
	if got, _ := splitWords(`"C:\My Lab\" .\m.ps1`, false); !slices.Equal(got, []string{`C:\My Lab\`, `.\m.ps1`}) {
		t.Errorf("on Windows: got %q", got)
	}
}
