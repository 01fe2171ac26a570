package tui

import (
	"reflect"
	"testing"

	"github.com/vernier/vernier/sessions/catalog"
)

func TestTheMenuLeadsToEarlierRunsThatOpen(t *testing.T) {
	runs := []catalog.Run{
		{Journal: "new.jsonl", Problem: "tank"},
		{Journal: "torn.jsonl", Damage: "line 7 is damaged"},
		{Journal: "old.jsonl", Problem: "tank"},
	}
	for keys, want := range map[string]*Choice{
		"m 6 enter":                         {Replay: "new.jsonl"},
		"m 6 down down r":                   {Resume: "old.jsonl"},
		"m 6 space down space down space c": {Compare: []string{"new.jsonl", "old.jsonl"}},
		"m 6 space space down down space c": nil,
		"m 6 down r":                        nil,
	} {
		d := touring(t, 80, 24)
		d.tour.Runs = func() []catalog.Run { return runs }
		if d.keys(keys); !reflect.DeepEqual(d.tour.chosen, want) {
			t.Errorf("%s chose %+v", keys, d.tour.chosen)
		}
	}
	d := touring(t, 80, 24)
	d.keys("m 6 enter")
	d.shows(t, "None yet")
}
