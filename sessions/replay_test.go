package sessions

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vernier/vernier/objectives/builtin"
)

// viewer waits for snapshots of a live run or a replay.
type viewer struct {
	testing.TB
	Client
	latest *Snapshot
}

func openReplay(t testing.TB, path string) *viewer {
	t.Helper()
	client, err := Replay(path, 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	return &viewer{TB: t, Client: client}
}

func (v *viewer) await(holds func(*Snapshot) bool) *Snapshot {
	v.Helper()
	for v.latest == nil || !holds(v.latest) {
		select {
		case v.latest = <-v.Snapshots():
		case <-time.After(30 * time.Second):
			v.Fatalf("stuck at %+v", v.latest)
		}
	}
	return v.latest
}

func (v *viewer) after(command Command, at int) *Snapshot {
	v.Helper()
	v.Send(command)
	return v.await(func(s *Snapshot) bool { return s.Evaluations == at && !s.Replay.Rebuilding })
}

// film steps a live run, which it leaves holding its journal, and keeps what each pause showed.
func film(t *testing.T, problem, method string, steps int, looks ...Look) (path string, shown map[int]*Snapshot) {
	def, err := builtin.New(problem, 1)
	if err != nil {
		t.Fatal(err)
	}
	path, shown = filepath.Join(t.TempDir(), "run.jsonl"), map[int]*Snapshot{}
	run, err := Start(Config{Definition: def, Method: method, Seed: 1, Budget: 500, Journal: path, Attended: true, Approval: true})
	if err != nil {
		t.Fatal(err)
	}
	live := &viewer{TB: t, Client: run.Attach()}
	t.Cleanup(func() { live.Send(Stop{}); run.Wait() })
	live.Look(looks...)
	for at := 0; ; at++ {
		shown[at] = live.await(func(s *Snapshot) bool {
			stale := slices.ContainsFunc(looks, func(l Look) bool { return s.Sights[l] == nil || s.Sights[l].Evaluations != at })
			return s.Evaluations == at && s.State == AwaitingApproval && !stale
		})
		if at == steps {
			return path, shown
		}
		live.Send(Approve{ID: shown[at].Next.ID})
	}
}

func TestAReplayShowsWhatTheLiveRunShowed(t *testing.T) {
	t.Run("safe-linebo", func(t *testing.T) { compareWithLive(t, "machine-8", "safe-linebo") })
	t.Run("hybrid", func(t *testing.T) { compareWithLive(t, "noisy-gaussian-10d", "hybrid") })
}

func compareWithLive(t *testing.T, problem, method string) {
	path, shown := film(t, problem, method, 40)
	before, _ := os.ReadFile(path)
	v, lines := openReplay(t, path), 0
	for _, at := range []int{39, 0, 25, 26, 27, 28, 29, 30, 15, 14, 13, 38} {
		got, want := v.after(Seek{at}, at), shown[at]
		if !slices.Equal(got.Next.X, want.Next.X) || got.Next.Why != want.Next.Why || !slices.Equal(got.Present, want.Present) ||
			len(got.Measurements) != at || !got.Approval || at > 0 && !slices.Equal(got.Best.X, want.Best.X) {
			t.Errorf("at %d: replayed %+v, but saw %+v", at, got, want)
		}
		if approvals := len(got.Events); approvals != at+1 || got.Events[at].Kind != Action {
			t.Errorf("at %d the log is %v", at, got.Events)
		}
		if want.Line == nil || math.IsNaN(want.Line.Next) {
			continue
		}
		lines++
		if got.Line == nil || got.Line.Number != want.Line.Number || !(math.Abs(got.Line.Next-want.Line.Next) < 1e-6) || len(got.Slices) != len(want.Slices) {
			t.Errorf("at %d: line %+v, but saw %+v", at, got.Line, want.Line)
		}
	}
	if lines < 5 {
		t.Errorf("only %d lines were compared", lines)
	}
	if after, _ := os.ReadFile(path); !bytes.Equal(before, after) {
		t.Error("the journal changed")
	}
}

func TestAReplayGrowsTheSameTree(t *testing.T) {
	look := Look{Kind: TreeLook}
	path, shown := film(t, "branin", "soo", 30, look)
	v := openReplay(t, path)
	v.Look(look)
	for _, at := range []int{29, 10, 11, 3} {
		v.Send(Seek{at})
		got := v.await(func(s *Snapshot) bool { return s.Evaluations == at && s.Sights[look] != nil }).Sights[look].Tree
		if want := shown[at].Sights[look].Tree; fmt.Sprint(got.Nodes) != fmt.Sprint(want.Nodes) {
			t.Errorf("at %d: %v, but saw %v", at, got.Nodes, want.Nodes)
		}
	}
}

func TestMovingThroughAReplay(t *testing.T) {
	path, _ := film(t, "branin", "linebo", 30)
	v := openReplay(t, path)
	v.after(Skip{-10}, 20)
	v.after(Skip{math.MaxInt}, 30)
	v.after(Seek{-5}, 0)
	tape, _ := loadTape(path)
	first, second := tape.lineStarts[0], tape.lineStarts[1]
	if a, b := v.after(SkipLine{}, first), v.after(SkipLine{}, second); a.Line.Number >= b.Line.Number {
		t.Errorf("went from line %d to line %d", a.Line.Number, b.Line.Number)
	}
	v.after(SkipLine{Back: true}, first)
	if v.after(Continue{}, 30).Replay.Playing {
		t.Error("it plays on past the end")
	}
	v.Send(Stop{})
	v.await(func(s *Snapshot) bool { return s.State == Stopped })
}

// writtenJournal holds rows results of a problem whose program is this argument list.
func writtenJournal(t testing.TB, method, argv string, rows int, ending string) string {
	var text strings.Builder
	fmt.Fprintf(&text, `{"format":1,"problem":{"variables":{"x":[0,1]},"objectives":{"y":"minimize"},"evaluator":{"stream":%s}},"method":%q,"chosen":%[2]q,"seed":1,"budget":%d}`+"\n", argv, method, rows+5)
	for id := 1; id <= rows; id++ {
		x := math.Mod(float64(id)*math.Phi, 1)
		fmt.Fprintf(&text, `{"kind":"move","id":%d,"x":{"x":%g},"purpose":"search"}`+"\n"+`{"kind":"result","id":%[1]d,"readings":{"y":%[2]g}}`+"\n", id, x)
	}
	path := filepath.Join(t.TempDir(), "run.jsonl")
	if err := os.WriteFile(path, []byte(text.String()+ending), 0o400); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAReplayRunsNoProgramAndObeysNoOperator(t *testing.T) {
	trace := filepath.Join(t.TempDir(), "ran")
	for _, argv := range []string{fmt.Sprintf(`["touch",%q]`, trace), `["./long-gone"]`} {
		path := writtenJournal(t, "linebo", argv, 8, `{"kind":"move","id":9,"x":{"x":0.5}}`+"\n"+`{"kind":"res`)
		before, _ := os.ReadFile(path)
		v := openReplay(t, path)
		end := v.after(Pause{}, 8)
		if !strings.Contains(end.Warnings[0], "partly written") || !strings.Contains(end.Events[0].Text, "last sent x=0.5") {
			t.Errorf("warnings %q, events %v", end.Warnings, end.Events)
		}
		for _, command := range []Command{SingleStep{}, GoToBest{}, GoToStart{}, ExtendBudget{9}, Approve{ID: 9}, SetApproval{true}, EnterReadings{ID: 9}} {
			v.Send(command)
		}
		v.after(Seek{2}, 2)
		if again := v.after(Continue{}, 8); again.Budget != end.Budget || again.Approval || !reflect.DeepEqual(again.Events, end.Events) {
			t.Errorf("the run changed to %+v", again)
		}
		after, _ := os.ReadFile(path)
		if _, err := os.Stat(trace); err == nil || !bytes.Equal(before, after) {
			t.Error("the program ran, or the journal changed")
		}
	}
}

func TestAReplayFollowsChangesOfMethodEvenToAnUnknownOne(t *testing.T) {
	v := openReplay(t, writtenJournal(t, "soo", `["x"]`, 3, `{"kind":"method","who":"operator","method":"future","chosen":"future"}`+"\n"))
	if end := v.after(Pause{}, 3); end.Method != "future" || len(end.Warnings) != 1 || end.Events[0].Text != "switched to future" {
		t.Errorf("at the end: %+v", end)
	}
	if s := v.after(Skip{-1}, 2); s.Method != "soo" || !s.Offers.Has(TreeLook) || len(s.Warnings)+len(s.Events) != 0 {
		t.Errorf("before the change: %+v", s)
	}
}

func TestSeekingALongRunEndsWhereItWasLastSent(t *testing.T) {
	v := openReplay(t, writtenJournal(t, "sobol", `["x"]`, 20_000, ""))
	for range 500 {
		v.Send(Skip{-20})
	}
	if s := v.after(Skip{-1}, 9_999); s.Replay.Length != 20_000 || s.Measurements[len(s.Measurements)-1].Index != 9_999 {
		t.Errorf("the playhead is %+v", s.Replay)
	}
}
