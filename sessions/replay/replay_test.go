package replay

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
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
)

// viewer waits for snapshots of a live run or a replay.
type viewer struct {
	testing.TB
	sessions.Client
	latest *sessions.Snapshot
}

func openReplay(t testing.TB, path string) *viewer {
	t.Helper()
	client, err := Open(path, 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	return &viewer{TB: t, Client: client}
}

func (v *viewer) await(holds func(*sessions.Snapshot) bool) *sessions.Snapshot {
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

func (v *viewer) after(command sessions.Command, at int) *sessions.Snapshot {
	v.Helper()
	v.Send(command)
	return v.await(func(s *sessions.Snapshot) bool { return s.Evaluations == at && !s.Replay.Rebuilding })
}

// film steps a live run, which it leaves holding its journal, and keeps what each pause showed.
func film(t *testing.T, problem, method string, steps int, requests ...plots.Request) (path string, shown map[int]*sessions.Snapshot) {
	def, err := builtin.New(problem, 1)
	if err != nil {
		t.Fatal(err)
	}
	path, shown = filepath.Join(t.TempDir(), "run.jsonl"), map[int]*sessions.Snapshot{}
	run, err := sessions.Start(sessions.Config{Definition: def, Method: method, Seed: 1, Budget: 500, Journal: path, Attended: true, Approval: true})
	if err != nil {
		t.Fatal(err)
	}
	live := &viewer{TB: t, Client: run.Attach()}
	t.Cleanup(func() { live.Send(sessions.Stop{}); run.Wait() })
	live.Plot(requests...)
	for at := 0; ; at++ {
		shown[at] = live.await(func(s *sessions.Snapshot) bool {
			stale := slices.ContainsFunc(requests, func(l plots.Request) bool { return s.Plots[l] == nil || s.Plots[l].Evaluations != at })
			return s.Evaluations == at && s.State == sessions.AwaitingApproval && !stale
		})
		if at == steps {
			return path, shown
		}
		live.Send(sessions.Approve{ID: shown[at].Next.ID})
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
		got, want := v.after(sessions.Seek{To: at}, at), shown[at]
		if !slices.Equal(got.Next.X, want.Next.X) || got.Next.Why != want.Next.Why || !slices.Equal(got.Present, want.Present) ||
			len(got.Measurements) != at || !got.Approval || at > 0 && !slices.Equal(got.Best.X, want.Best.X) {
			t.Errorf("at %d: replayed %+v, but saw %+v", at, got, want)
		}
		if approvals := len(got.Events); approvals != at+1 || got.Events[at].Kind != sessions.Action {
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
	request := plots.Request{Kind: plots.TreeKind}
	path, shown := film(t, "branin", "soo", 30, request)
	v := openReplay(t, path)
	v.Plot(request)
	for _, at := range []int{29, 10, 11, 3} {
		v.Send(sessions.Seek{To: at})
		got := v.await(func(s *sessions.Snapshot) bool { return s.Evaluations == at && s.Plots[request] != nil }).Plots[request].Tree
		if want := shown[at].Plots[request].Tree; fmt.Sprint(got.Nodes) != fmt.Sprint(want.Nodes) {
			t.Errorf("at %d: %v, but saw %v", at, got.Nodes, want.Nodes)
		}
	}
}

func TestMovingThroughAReplay(t *testing.T) {
	path, _ := film(t, "branin", "linebo", 30)
	v := openReplay(t, path)
	v.after(sessions.Skip{By: -10}, 20)
	v.after(sessions.Skip{By: math.MaxInt}, 30)
	v.after(sessions.Seek{To: -5}, 0)
	timeline, _ := loadTimeline(path)
	first, second := timeline.lineStarts[0], timeline.lineStarts[1]
	if a, b := v.after(sessions.SkipLine{}, first), v.after(sessions.SkipLine{}, second); a.Line.Number >= b.Line.Number {
		t.Errorf("went from line %d to line %d", a.Line.Number, b.Line.Number)
	}
	v.after(sessions.SkipLine{Back: true}, first)
	if v.after(sessions.Continue{}, 30).Replay.Playing {
		t.Error("it plays on past the end")
	}
	v.Send(sessions.Stop{})
	v.await(func(s *sessions.Snapshot) bool { return s.State == sessions.Stopped })
}

func TestSkippingByLinesTakesProbesWithTheirLine(t *testing.T) {
	def, err := builtin.New("branin", 1)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "run.jsonl")
	settings := map[string]string{"oracle": "descent", "probes": "2"}
	run, err := sessions.Start(sessions.Config{Definition: def, Method: "linebo", Settings: settings, Seed: 1, Budget: 25, Journal: path})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := run.Wait(); err != nil {
		t.Fatal(err)
	}
	timeline, err := loadTimeline(path)
	if err != nil {
		t.Fatal(err)
	}
	v := openReplay(t, path)
	v.after(sessions.Seek{To: 0}, 0)
	for i, at := range timeline.lineStarts[:3] {
		line := v.after(sessions.SkipLine{}, at).Line
		if line.Oracle != plots.ProbeOracle || line.Ordinal() != i+1 || line.Number != 3*i+1 {
			t.Errorf("skip %d came to a %s line, %d to a person and %d in the journal", i+1, line.Oracle, line.Ordinal(), line.Number)
		}
	}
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
		end := v.after(sessions.Pause{}, 8)
		if !strings.Contains(end.Warnings[0], "partly written") || !strings.Contains(end.Events[0].Text, "last sent x=0.5") {
			t.Errorf("warnings %q, events %v", end.Warnings, end.Events)
		}
		for _, command := range []sessions.Command{sessions.SingleStep{}, sessions.GoToBest{}, sessions.GoToStart{}, sessions.ExtendBudget{By: 9}, sessions.Approve{ID: 9}, sessions.SetApproval{On: true}, sessions.EnterReadings{ID: 9}} {
			v.Send(command)
		}
		v.after(sessions.Seek{To: 2}, 2)
		if again := v.after(sessions.Continue{}, 8); again.Budget != end.Budget || again.Approval || !reflect.DeepEqual(again.Events, end.Events) {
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
	if end := v.after(sessions.Pause{}, 3); end.Method != "future" || len(end.Warnings) != 1 || end.Events[0].Text != "switched to future" {
		t.Errorf("at the end: %+v", end)
	}
	if s := v.after(sessions.Skip{By: -1}, 2); s.Method != "soo" || !s.Offers.Has(plots.TreeKind) || len(s.Warnings)+len(s.Events) != 0 {
		t.Errorf("before the change: %+v", s)
	}
}

func TestSeekingALongRunEndsWhereItWasLastSent(t *testing.T) {
	v := openReplay(t, writtenJournal(t, "sobol", `["x"]`, 20_000, ""))
	for range 500 {
		v.Send(sessions.Skip{By: -20})
	}
	if s := v.after(sessions.Skip{By: -1}, 9_999); s.Replay.Length != 20_000 || s.Measurements[len(s.Measurements)-1].Index != 9_999 {
		t.Errorf("the playhead is %+v", s.Replay)
	}
}

func TestAReplayOfAThinnedRunReachesEveryStretch(t *testing.T) {
	v := openReplay(t, writtenJournal(t, "linebo", `["x"]`, 8100, ""))
	for _, at := range []int{1234, 3999, 4000, 6001, 5999, 8100} {
		v.Send(sessions.Seek{To: at})
		s := v.await(func(s *sessions.Snapshot) bool { return s.Evaluations == at })
		if s.Replay.Length != 8100 || s.Measurements[len(s.Measurements)-1].Index != at || (s.Gaps.Dropped > 0) != (at >= 4000) {
			t.Errorf("at %d, the playhead is %+v, and %d were dropped", at, s.Replay, s.Gaps.Dropped)
		}
	}
}

func TestAReplayShowsEachChangeFromItsOwnTime(t *testing.T) {
	const changes = `{"kind":"exclude","measurement":1}` + "\n" + `{"kind":"range","name":"x","low":0,"high":0.5}` + "\n"
	timeline, err := loadTimeline(writtenJournal(t, "soo", `["x"]`, 2, changes))
	if err != nil {
		t.Fatal(err)
	}
	before, after := timeline.recordAt(1), timeline.recordAt(2)
	if before.Measurements[0].Excluded || before.Feedback[0].Excluded || before.Ranges != nil || !after.Feedback[0].Excluded || after.Task.Box.High[0] != 0.5 {
		t.Fatalf("before: %+v\nafter: %+v", before, after)
	}
	if !slices.ContainsFunc(timeline.events, func(e sessions.Event) bool { return e.Text == "excluded measurement 1" && e.Step == 2 }) {
		t.Fatalf("the log is %v", timeline.events)
	}
}

func TestAReplayEndsOnTheBestPointAndVerdictOfShow(t *testing.T) {
	path, _ := film(t, "branin", "bo", 14)
	whole, _ := os.ReadFile(path)
	lines := slices.DeleteFunc(bytes.SplitAfter(whole, []byte("\n")), func(line []byte) bool { return bytes.Contains(line, []byte(`"kind":"best"`)) })
	if err := os.WriteFile(path, bytes.Join(lines, nil), 0o600); err != nil {
		t.Fatal(err)
	}
	r, err := record.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	shown, _ := sessions.Summarise(t.Context(), r)
	want, _ := shown.Evidence.Judge(t.Context())
	v, request := openReplay(t, path), plots.Request{Kind: plots.VerdictKind}
	v.Plot(request)
	s := v.await(func(s *sessions.Snapshot) bool { return s.Plots[request] != nil })
	if got := s.Plots[request].Verdict; s.Best == nil || !slices.Equal(s.Best.X, shown.Best.X) || !reflect.DeepEqual(got.JSON(), want.JSON()) {
		t.Errorf("the replay ends on %+v, and show on %+v", s.Best, shown.Best)
	}
}
