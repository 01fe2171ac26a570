package sessions

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/objectives/table"
	"github.com/vernier/vernier/sessions/record"
)

const startless = "variables: {x: [0, 16]}\nobjectives: {y: maximize}\n" + limit

func (g *rig) importing(text string) *rig {
	g.Helper()
	rows, err := table.Parse("rows.csv", []byte(text), g.Definition)
	if err == nil {
		err = rows.AddTo(g.Definition)
	}
	if err != nil {
		g.Fatal(err)
	}
	return g
}

func TestImportedRowsCostNoBudgetAndSurviveAResume(t *testing.T) {
	g := newRig(t, plainProblem+limit+"safe: false", 2, 3, 4).importing("x,y,loss\n7,7,7\n12,12,12\n9,,\n").start()
	if s := g.end(""); s.Evaluations != 2 || s.Imported != 3 || s.Failed != 0 || s.Violations != 0 || s.Best.X[0] != 7 {
		t.Fatalf("%+v", s)
	}
	g.resume(3).end("")
	g.wantSent(2, 3, 4)
	if told := g.method.told; len(told) != 6 || !told[2].Imported || !told[2].Failed() || told[3].Imported {
		t.Fatalf("told %+v", told)
	}
}

func TestAmendmentsReachImportedRowsAndTheNextRun(t *testing.T) {
	g := newRig(t, plainProblem, 2, 3).importing("x,y\n7,7\n20,1\n")
	g.Attended = true
	g.start().reach(Finished, 2)
	g.client.Send(Exclude{Index: 1})
	g.client.Send(Correct{Index: 3, Readings: map[string]float64{"y": 5}})
	g.until("the corrected start is best", func(s *Snapshot) bool { return s.Best != nil && s.Best.X[0] == 2 && s.Best.Objective == 5 })
	g.client.Send(MeasureAgain{Index: 2})
	g.logged("x cannot be set to 20")
	g.stop()

	r, err := record.Load(g.Journal)
	next := newRig(t, plainProblem, 1).Definition
	if err != nil || record.Table(r).AddTo(next) != nil {
		t.Fatal(err)
	}
	var got []float64
	for _, row := range next.Imported {
		got = append(got, row.X[0], row.Readings["y"])
	}
	if !slices.Equal(got, []float64{20, 1, 2, 5, 3, 3}) {
		t.Fatalf("imported %v", got)
	}
}

func TestASafeRunStartsFromAGoodRowWithRoom(t *testing.T) {
	// 1 has the most room, 9 is best but near the limit, 5 also crossed it, 17 is out of range, and
	// 6 has no reading of the limit.
	const rows = "x,y,loss\n1,1,1\n4,4,4\n5,5,5\n5,5,11\n9,9,9\n17,30,0\n6,20,\n"
	g := newRig(t, startless, 1).importing(rows).start()
	g.logged("starts from rows.csv:3")
	g.end("")
	g.wantSent(4)

	g = newRig(t, startless, 1).importing(rows)
	g.choose, g.Attended, g.Approval = nil, true, true
	if best := g.start().reach(AwaitingApproval, 0).Best; best != nil && best.Objective != best.X[0] {
		t.Fatalf("before any measurement the best is %+v", best)
	}

	g = newRig(t, startless, 1).importing("x,y,loss\n10,10,10\n17,30,0\n6,20,\n")
	if _, err := Start(g.Config); err == nil || !strings.Contains(err.Error(), "no imported row") {
		t.Fatal(err)
	}
}

func TestNoMethodRecommendsOrSendsARowThatIsNotAllowed(t *testing.T) {
	const problem = "variables: {x: {domain: [0, 16], step: 1, start: 2}, z: {domain: [0, 1], start: 0}, w: {domain: [0, 1], start: 0}}\nobjectives: {y: maximize}\nnoise: {y: 0}\n"
	for _, spec := range methods.All() {
		text := problem
		if strings.HasPrefix(spec.Name, "safe") {
			text += "constraints: {loss: [less_than, 99]}\n"
		}
		g := newRig(t, text, 5).importing("x,z,w,y,loss\n20,0.5,0.5,20,0\n15.7,0.25,0.5,17.5,0\n")
		g.choose, g.Method = nil, spec.Name
		if best := g.start().end("").Best; best == nil || best.X[0] != best.Objective {
			t.Errorf("%s recommends %+v", spec.Name, best)
		}
		if slices.ContainsFunc(g.sent, func(x float64) bool { return x > 16 || x != float64(int(x)) }) {
			t.Errorf("%s sent %v", spec.Name, g.sent)
		}
	}
}

func TestAJournalCutShortAmongItsImportsSaysSo(t *testing.T) {
	g := newRig(t, plainProblem, 1)
	g.Definition.Imported = []objectives.Row{{X: []float64{1}}, {X: []float64{3}}}
	g.start().end("")
	data, _ := os.ReadFile(g.Journal)
	os.WriteFile(g.Journal, []byte(strings.Join(strings.SplitAfter(string(data), "\n")[:2], "")), 0o600)
	if r, err := record.Load(g.Journal); err != nil || !strings.Contains(strings.Join(r.Notices, ""), "only 1 of the 2 rows") {
		t.Fatal(r, err)
	}
}

func TestPlatesDisproveImportedRowsInAnyOrder(t *testing.T) {
	def, err := problemfile.Parse("p.yaml", []byte("variables: {x: [0, 1]}\nobjectives: {y: maximize}\n"), "")
	if err != nil {
		t.Fatal(err)
	}
	for _, x := range []float64{0.1, 0.3, 0.45, 0.6, 0.9} {
		def.Imported = append(def.Imported, objectives.Row{X: engine.Point{x}, Readings: map[string]float64{"y": 50 - x}})
	}
	header, _, _ := Config{Definition: def, Budget: 16, Parallel: 4, Seed: 1}.Header()
	r := record.New("", header, def)
	run, err := OpenForCaller(r, nil, Amendments{}, def.Imported)
	if err != nil {
		t.Fatal(err)
	}
	defer run.Close()
	for range 3 {
		plate, _ := run.Next(t.Context(), 4)
		for _, move := range plate {
			run.Answer(move.ID, objectives.Result{Readings: map[string]float64{"y": move.X[0] + float64(move.ID%3)/100}})
		}
	}
	if s, _ := run.Summary(t.Context()); !r.ImportsAside || s.Best.Objective > 2 {
		t.Errorf("after three plates the best is %v", s.Best)
	}
}
