package bench

import (
	"fmt"
	"strings"
	"testing"
)

const smallScreen = `entry,ligand,lab,heat,yield,cost
1,PPh3,A,120,10,1
2,XPhos,A,90,20,1
3,none,A,120,30,2
4,PPh3,A,90,40,3
5,XPhos,A,120,50,5
6,none,A,90,5.5,8
`

func TestAScreenReadsAsItsTableWhateverTheSeed(t *testing.T) {
	screen, err := ParseScreen("s.csv", []byte(smallScreen), "yield")
	if err != nil {
		t.Fatal(err)
	}
	orders := map[string]bool{}
	for seed := range uint64(8) {
		def := screen.Problem("s.csv", seed)
		space := def.Problem.Space
		if fmt.Sprint(space.Names(), space[1].Levels, def.Truth.Optimum) != "[ligand heat] [90 120] 50" {
			t.Fatalf("got %+v", def)
		}
		orders[fmt.Sprint(space[0].Labels)] = true
		for _, row := range strings.Fields(smallScreen)[1:] {
			cells := strings.Split(row, ",")
			ligand, _ := space[0].Parse(cells[1])
			heat, _ := space[1].Parse(cells[3])
			if got := def.Truth.Readings([]float64{ligand, heat})["yield"]; fmt.Sprint(got) != cells[4] {
				t.Errorf("seed %d reads %v for %s", seed, got, row)
			}
		}
	}
	if len(orders) < 3 {
		t.Errorf("the labels come only as %v", orders)
	}
}

func TestATableThatIsNoScreenIsRefused(t *testing.T) {
	for _, c := range []struct{ old, new, outcome, want string }{
		{"", "", "yeild", "use one of entry, ligand"},
		{"", "", "cost", ""},
		{"cost", "cost,", "", ""},
		{"", "", "ligand", "at least two columns"},
		{"6,none,A,90,5.5,8\n", "", "yield", "5 rows do not hold every combination of the settings (3 of ligand, 2 of heat)"},
		{"6,none,A,90", "6,none,A,120", "yield", "s.csv:7: line 4 has the same settings"},
		{"5.5,8", "NaN", "yield", `s.csv:7: yield needs a number, not "NaN"`},
		{",5.5,8", "", "yield", `s.csv:7: yield needs a number, not ""`},
		{"heat", "ligand", "yield", "column 4 needs a name"},
		{smallScreen, "a,b,yield\n", "", "s.csv"},
		{smallScreen, "", "", "s.csv"},
	} {
		_, err := ParseScreen("s.csv", []byte(strings.Replace(smallScreen, c.old, c.new, 1)), c.outcome)
		if (err == nil) != (c.want == "") || !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
