package tui

import (
	"fmt"
	"slices"
	"testing"

	tea "charm.land/bubbletea/v2"
	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// onPlate shows the rows 11, 12 and 13, at t = 20, 30 and 40.
func onPlate(t rapid.TB, w, h int) *testScreen {
	def, err := problemfile.Parse("p.yaml", []byte(`
variables: {t: {domain: [0, 100], unit: K}, solvent: {values: [water, fluid]}}
objectives: {yield: maximize}
constraints: {impurity: [less_than, 5]}
safe: false`), "")
	if err != nil {
		t.Fatal(err)
	}
	s := sessions.NewSnapshot(record.New("", journal.Header{Budget: 9}, def), nil)
	s.State, s.Manual, s.Plate = sessions.AwaitingReadings, true, &sessions.Plate{Definition: def, Size: 3}
	for i := range 3 {
		s.Plate.Rows = append(s.Plate.Rows, sessions.PlateRow{Move: &record.Move{ID: 11 + i, X: engine.Point{20 + 10*float64(i), 0}}})
	}
	return newTestScreen(s, w, h, Options{})
}

// answers describes the results that were sent.
func (d *testScreen) answers() (rows []string) {
	for _, command := range d.sent {
		for id, r := range command.(sessions.AnswerPlate).Results {
			rows = append(rows, fmt.Sprint(id, r.Readings, r.Reached, r.Failure))
		}
	}
	slices.Sort(rows)
	return rows
}

func TestAPlateRecordsWhatIsTypedInItsRow(t *testing.T) {
	for keys, want := range map[string][]string{
		"down 4 1 , 5 tab 2 enter 7 tab 1 enter":     {"12 map[impurity:2 yield:41.5] []", "13 map[impurity:1 yield:7] []"},
		"1 enter 2 enter up up right 3 enter":        {"11 map[impurity:3 yield:1] []"},
		"left f l u i d left 2 5 end 1 left 9 enter": {"11 map[impurity:1 yield:9] [25 1]"},
		"down f d r y enter":                         {"12 map[] []dry"},
		"8 enter r y":                                {"11 map[yield:8] []"},
		"8 tab 1 x enter":                            nil,
		"left left 9 0 0 end 1 left 1 enter":         nil,
		"8 down q y":                                 nil,
	} {
		d := onPlate(t, 80, 24)
		if d.keys(keys); !slices.Equal(d.answers(), want) {
			t.Errorf("%s sent %q\n%s", keys, d.answers(), d.text())
		}
	}
}

func TestAPlateNamesTheReadingThatARowLacks(t *testing.T) {
	d := onPlate(t, 80, 24)
	d.keys("8 enter")
	d.shows(t, "Row 11 is not recorded until it has its impurity")
}

func TestAPasteFindsItsRowsAndColumns(t *testing.T) {
	both := []string{"12 map[impurity:1 yield:50] []", "13 map[impurity:2 yield:60.5] []"}
	for text, want := range map[string][]string{
		"\t\r50\t1\r60,5%\t2\r": both,
		"note\tImpurity\tid\tyield\nx\t2\t13\t60.5\ny\t1\t12\t50\n":      both,
		"13\t40\twater\t60.5\t2\t\r\n12\t30.0\twater\t50\t1\tok\r\n":     both,
		"id,t,solvent,yield,impurity,status\n11,21,water,,,failed\n":     {"11 map[] [21 0]failed"},
		"id\tyield\timpurity\n12\t50\t1\n7\t1\t1\n":                      nil,
		"1\t1\n2\t2\n3\t3\n4\t4\n":                                       nil,
		"20\twater\t50\t1\n":                                             nil,
		"id\tyield\timpurity\tstatus\n12\t50\t1\t\n13\t1\t1\texcluded\n": nil,
	} {
		d := onPlate(t, 80, 24)
		if d.deliver(tea.PasteMsg{Content: text}); d.sent != nil {
			t.Errorf("%q was recorded unseen", text)
		}
		if want == nil {
			d.shows(t, "Nothing was pasted")
		}
		if d.keys("enter"); !slices.Equal(d.answers(), want) {
			t.Errorf("%q sent %q\n%s", text, d.answers(), d.text())
		}
	}
}

func TestNoKeyOrSizeBreaksThePlate(t *testing.T) {
	keys := []string{"up", "down", "left", "right", "tab", "end", "pgdown", "enter", "esc", "backspace", "1", "e", "f", "r", "u", "x", "n", "y", "B"}
	rapid.Check(t, func(t *rapid.T) {
		d := onPlate(t, rapid.IntRange(50, 90).Draw(t, "w"), rapid.IntRange(14, 30).Draw(t, "h"))
		for _, key := range rapid.SliceOfN(rapid.SampledFrom(keys), 0, 12).Draw(t, "keys") {
			d.keys(key)
		}
		d.deliver(tea.PasteMsg{Content: rapid.StringOf(rapid.SampledFrom([]rune("\t\n\"1,id\x1b"))).Draw(t, "paste")})
		d.keys("enter")
	})
}
