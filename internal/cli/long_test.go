//go:build unix

package cli

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/vernier/vernier/internal/testlength"
	"github.com/vernier/vernier/sessions/journal"
)

// lengthen writes a journal of so many measurements: those of a recorded run, and then its second half over and over.
func lengthen(t testing.TB, from, to string, steps int) {
	text, err := os.ReadFile(from)
	file, other := os.Create(to)
	if err != nil || other != nil {
		t.Fatal(err, other)
	}
	defer file.Close()
	header, rest, _ := strings.Cut(string(text), "\n")
	var entries []journal.Entry
	var last journal.Entry // the greatest of each number
	for line := range strings.Lines(rest) {
		var e journal.Entry
		if json.Unmarshal([]byte(line), &e); e.Kind != journal.Suspect && e.Purpose != "park" {
			entries, last.Line = append(entries, e), max(last.Line, e.Line)
		}
	}
	w := bufio.NewWriter(file)
	defer w.Flush()
	fmt.Fprintln(w, header)
	out := json.NewEncoder(w)
	out.Encode(journal.Entry{Kind: journal.Budget, Budget: steps})
	isLine := func(e journal.Entry) bool { return e.Kind == journal.Line }
	half := len(entries)/2 + slices.IndexFunc(entries[len(entries)/2:], isLine)
	for round, id, results := 0, 0, 0; results < steps; round++ {
		for _, e := range entries[min(round, 1)*half:] {
			switch {
			case results == steps, e.Kind == journal.Budget, e.Kind == journal.Result && results == id:
				continue
			case e.Kind == journal.Move:
				id++
				e.ID = id
			case e.Kind == journal.Result:
				results++
				e.ID = id
			}
			if e.Line > 0 {
				e.Line += round * last.Line
			}
			out.Encode(e)
		}
	}
}

// newLongLab has the journal j.jsonl of a safe tracking run, whose small model is quick to rebuild.
func newLongLab(t *testing.T, steps int) lab {
	l := lab{t, t.TempDir()}
	l.output("run safe-drifting-peak --track --seed 1 --budget 200 --set window=30 --journal short.jsonl --headless")
	lengthen(t, filepath.Join(l.dir, "short.jsonl"), filepath.Join(l.dir, "j.jsonl"), steps)
	return l
}

// withoutVerdicts cuts each row of an export down to its number, settings and readings.
func withoutVerdicts(export string) (rows []string) {
	for _, row := range strings.Split(strings.TrimSpace(export), "\n")[1:] {
		cells := strings.SplitN(row, ",", 11)
		rows = append(rows, strings.Join(slices.Delete(cells[:10], 1, 2), ","))
	}
	return rows
}

func TestALongRunLosesNothingToKillsAndResumesAlikeWithoutItsCheckpoint(t *testing.T) {
	l, random := newLongLab(t, 5990), rand.New(rand.NewPCG(1, 2))
	size := func() int64 {
		info, _ := os.Stat(filepath.Join(l.dir, "j.jsonl"))
		return info.Size()
	}
	finished := withoutVerdicts(l.output("export j.jsonl"))
	for range testlength.Count(1, 10) {
		before := size()
		cmd := l.start(l.command("resume j.jsonl --budget 100000 --headless"))
		l.await("some steps", func() bool { return size() > before+20_000 })
		time.Sleep(time.Duration(random.IntN(50_000)) * time.Microsecond)
		cmd.Process.Kill()
		cmd.Wait()
	}
	now := withoutVerdicts(l.output("export j.jsonl"))
	if results := strings.Count(l.read("j.jsonl"), `"kind":"result"`); len(now) > results || len(now) < results-1 || len(now) <= 6000 || !slices.Equal(now[:5990], finished) {
		t.Fatalf("the export has %d rows for %d results, or earlier rows have changed", len(now), results)
	}
	if l.read("j.jsonl.checkpoint") == "" {
		t.Fatal("there is no checkpoint")
	}

	l.write("copy.jsonl", l.read("j.jsonl"))
	var summaries []string
	for _, name := range []string{"j.jsonl", "copy.jsonl"} {
		summary := l.output(fmt.Sprintf("resume %s --budget %d --headless --json", name, len(now)+5))
		summaries = append(summaries, strings.Replace(summary, name, "", 1))
	}
	if summaries[0] != summaries[1] || !strings.Contains(summaries[0], "only_on_disk") {
		t.Errorf("with the checkpoint:\n%s\nwithout:\n%s", summaries[0], summaries[1])
	}
}

func TestRestoreAndTellFindAMeasurementThatOnlyTheJournalHas(t *testing.T) {
	if testing.Short() {
		t.Skip("slow: it reads a long journal several times")
	}
	l := newLongLab(t, 4100)
	want := withoutVerdicts(l.output("export j.jsonl"))[1234-1]
	l.command("restore j.jsonl --to 1234 --headless").Run() // it may stop short of a limit
	restores := l.entries(journal.Restore)
	if len(restores) != 1 || !strings.HasPrefix(want, fmt.Sprint("1234,", restores[0].X["x1"], ",", restores[0].X["x2"], ",")) {
		t.Errorf("set out for %+v, want %s", restores, want)
	}
	l.output(`tell j.jsonl 1235 {"signal":0.125,"loss":0} --correct`)
	if row := withoutVerdicts(l.output("export j.jsonl"))[1235-1]; !strings.HasSuffix(row, ",0.125,0") {
		t.Errorf("the corrected row is %s", row)
	}
}

// BenchmarkLongRun gives the CPU time and the peak memory of commands as a safe tracking run grows. Beyond 8,000 steps
// the journal repeats recorded ones. Run it with -benchtime 1x.
func BenchmarkLongRun(b *testing.B) {
	dir := b.TempDir()
	measure := func(name, args string) {
		b.Run(name, func(b *testing.B) {
			// On Linux a child's peak begins at its parent's, so that is brought down first.
			debug.FreeOSMemory()
			os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)
			cmd := exec.Command("vernier", strings.Fields(args)...)
			cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOGC=100")
			if err := cmd.Run(); err != nil {
				b.Fatal(args, err)
			}
			peak := float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1e3
			if runtime.GOOS == "darwin" {
				peak /= 1e3
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric((cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), "cpu-s")
			b.ReportMetric(peak, "MB")
		})
	}
	for _, steps := range []int{2000, 8000, 80_000, 600_000} {
		name := fmt.Sprint(steps, ".jsonl")
		if steps <= 8000 {
			measure(fmt.Sprint(steps, "/run"), fmt.Sprintf("run safe-drifting-peak --track --seed 1 --budget %d --journal %s --headless", steps, name))
		} else {
			lengthen(b, filepath.Join(dir, "8000.jsonl"), filepath.Join(dir, name), steps)
			measure(fmt.Sprint(steps, "/resume-without-checkpoint"), fmt.Sprintf("resume %s --budget %d --headless", name, steps+1))
		}
		measure(fmt.Sprint(steps, "/resume"), fmt.Sprintf("resume %s --budget %d --headless", name, steps+2))
		measure(fmt.Sprint(steps, "/show"), "show "+name)
		measure(fmt.Sprint(steps, "/export"), "export "+name)
		measure(fmt.Sprint(steps, "/report"), "report "+name)
	}
	measure("600000/run-4000-more", "resume 600000.jsonl --budget 604000 --headless")
}
