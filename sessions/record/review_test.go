package record

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// longJournal has imports, failures, gaps, voids and rejections, and changes that reach far back.
func longJournal(t *testing.T) string {
	var text strings.Builder
	add := func(format string, args ...any) { fmt.Fprintf(&text, format+"\n", args...) }
	add(`{"format":1,"problem":{"variables":{"x":[0,1]},"objectives":{"y":"min"},"constraints":{"g":["less_than",0.8]},"safe":false},"method":"random","chosen":"random","budget":99}`)
	random := rand.New(rand.NewPCG(1, 2))
	for id := -2; id <= 80; id++ {
		x, readings := random.Float64(), fmt.Sprintf(`"y":%v,"g":%v,"extra%d":1`, random.Float64(), random.Float64(), id%3)
		if id < 1 {
			add(`{"kind":"import","x":{"x":%v},"readings":{%s}}`, x, readings)
			continue
		}
		add(`{"kind":"move","id":%d,"x":{"x":%v}}`, id, x)
		switch id % 10 {
		case 3:
			add(`{"kind":"result","id":%d,"failure":"no beam"}`, id)
		case 5:
			add(`{"kind":"void","id":%d,"readings":{"g":2}}`, id)
			add(`{"kind":"reject","x":{"x":0.5}}`)
		case 7:
			add(`{"kind":"result","id":%d,"readings":{"y":0.5}}`, id)
		default:
			add(`{"kind":"result","id":%d,"readings":{%s}}`, id, readings)
		}
		if id == 50 {
			add(`{"kind":"limit","name":"g","high":0.5}`)
			add(`{"kind":"correct","measurement":21,"readings":{"g":9,"extra2":4}}`)
			add(`{"kind":"correct","measurement":22,"readings":{"y":-1}}`)
			add(`{"kind":"exclude","measurement":23}`)
		}
	}
	add(`{"kind":"undo","measurement":22}`)
	path := filepath.Join(t.TempDir(), "run.jsonl")
	if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAnArchiveChangesNothingThatIsReported(t *testing.T) {
	path := longJournal(t)
	whole, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	review, err := loadReview(path, 40)
	if err != nil {
		t.Fatal(err)
	}
	if review.Untold < 40 || review.Counts != whole.Counts || fmt.Sprint(review.crossings) != fmt.Sprint(whole.crossings) {
		t.Errorf("%d untold, with %+v, want %+v", review.Untold, review.Counts, whole.Counts)
	}
	for i := range whole.Measurements {
		m, want := &review.Measurements[i], &whole.Measurements[i]
		g, read := review.Reading(m, "g")
		wantG, wantRead := want.Readings["g"]
		got := fmt.Sprint(review.Readings(m), g, read, m.X, m.Objective, m.Crossed, m.BestReading, m.Excluded)
		if want := fmt.Sprint(want.Readings, wantG, wantRead, want.X, want.Objective, want.Crossed, want.BestReading, want.Excluded); got != want {
			t.Errorf("measurement %d is %s, want %s", i+1, got, want)
		}
	}
	told := 0
	for _, f := range review.Feedback {
		if !f.Excluded && !f.Void && f.Rejected == nil && len(f.Observation.X) == 1 {
			told++
		}
	}
	if told != len(whole.Measurements)-review.Untold || review.Trials[0].ID != 1 {
		t.Errorf("the method is told %d results, from move %d on", told, review.Trials[0].ID)
	}
	if err := review.Close(); err != nil {
		t.Error(err)
	}
}
