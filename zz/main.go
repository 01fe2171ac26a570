package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime/pprof"
	"slices"
	"strings"
	"syscall"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/engine/quadratic"
	"github.com/vernier/vernier/objectives/builtin"
)

var (
	method = flag.String("m", "auto", "")
	seeds  = flag.Int("n", 3, "")
	first  = flag.Int("f", 1, "")
	only   = flag.String("only", "", "")
	verb   = flag.Int("v", 0, "")
	budget = flag.Int("b", 0, "")
)

type res struct {
	regret, left, worst float64
	cross, n, own       int
}

func run(name string, seed uint64) (r res) {
	name, b, _ := strings.Cut(name, ":")
	def, err := builtin.New(name, seed)
	if err != nil {
		panic(err)
	}
	if b != "" {
		fmt.Sscan(b, &def.Budget)
	}
	task := def.Problem.Task(def.Budget, seed)
	rnd := rand.New(rand.NewPCG(seed, 77))
	st := def.Truth.At(0)
	truth := func(x []float64) float64 { return st.Regret(&task, task.Space.Decode(x)) }
	if *method == "q" {
		s := quadratic.NewSearch(task.Box, nil)
		x := slices.Repeat([]float64{0.5}, task.Dim())
		r.regret = truth(x)
		s.Tell(x, r.regret)
		for i := 1; i < def.Budget; i++ {
			var step *quadratic.Step
			if i > 0 {
				step = s.Next()
			}
			if step == nil {
				x = task.Draw(rnd)
			} else {
				x = step.X
			}
			y := truth(x)
			if *verb > 1 && step != nil {
				_ = y
			}
			if step != nil {
				s.Judge(step, y)
			}
			s.Tell(x, y)
			r.regret = min(r.regret, y)
		}
		return r
	}
	plan, err := methods.Choose(*method, task, sets())
	if err != nil {
		panic(err)
	}
	m, _ := plan.New()
	ctx := context.Background()
	var at []float64
	for r.n < def.Budget {
		p, err := m.Ask(ctx)
		if err != nil {
			break
		}
		for arrived := false; !arrived && r.n < def.Budget; r.n++ {
			x, share := slices.Clone(p.X), 1.0
			for i := range at {
				if v := task.Space[i]; v.MaxStep > 0 {
					share = min(share, v.MaxStep/(v.High-v.Low)/math.Abs(x[i]-at[i]))
				}
			}
			arrived = share > 1-1e-9
			if !arrived {
				share = 1 / math.Ceil(1/share)
				for i := range x {
					x[i] = at[i] + share*(x[i]-at[i])
				}
			}
			at = x
			pt := task.Space.Decode(x)
			st = def.Truth.At(r.n)
			rd := st.Readings(pt)
			if o := task.Observe(pt, rd, false); !o.Feasible() {
				r.cross++
			}
			if def.Truth.Disturb != nil {
				def.Truth.Disturb(r.n, rd, rnd)
			} else {
				var ks []string
				for k := range def.Truth.Noise {
					ks = append(ks, k)
				}
				slices.Sort(ks)
				for _, k := range ks {
					rd[k] += def.Truth.Noise[k] * rnd.NormFloat64()
				}
			}
			o := task.Observe(pt, rd, false)
			o.X = x
			o.Line = p.Line
			or := ""
			if p.Line != nil {
				or = p.Line.Oracle
			}
			if or == "conjugate" || strings.Contains(p.Why, "quadratic") {
				r.own++
			}
			r.worst = max(r.worst, truth(x))
			m.Tell(o)
			if *verb > 1 {
				var b *engine.Estimate
				if b, _ = m.Best(ctx); b != nil {
					q := 0.0
					if quadratic.Last != nil {
						q = truth(quadratic.Last.Minimum)
					}
					fmt.Printf("%d y=%.3g best=%.3g q=%.3g %s %.2f\n", r.n, truth(x), truth(b.X), q, or, o.G)
				}
			}
		}
	}
	best, _ := m.Best(ctx)
	r.regret = truth(best.X)
	r.left = r.regret
	if quadratic.Last != nil && *verb == 3 {
fmt.Printf("(q %.2g) ", truth(quadratic.Last.Minimum)/truth(task.Start))
}
	if task.Start != nil && !strings.HasPrefix(name, "safe-") && !strings.HasPrefix(name, "noisy-") {
		r.left /= truth(task.Start)
		r.worst /= truth(task.Start)
	}
	return r
}

func median(v []float64) float64 {
	v = slices.Sorted(slices.Values(v))
	return (v[len(v)/2] + v[(len(v)-1)/2]) / 2
}

func peer(p, name string) float64 {
	var v []float64
	for s := *first; s < *first+*seeds; s++ {
		fs, _ := filepath.Glob(fmt.Sprintf("/root/.cache/vernier-peers/*/%s_%s_*_%d.json", p, name, s))
		if len(fs) == 0 {
			return math.NaN()
		}
		b, _ := os.ReadFile(fs[len(fs)-1])
		var a []float64
		json.Unmarshal(b, &a)
		v = append(v, a[0])
	}
	return max(median(v), 1e-8)
}

func cpu() float64 {
	var u syscall.Rusage
	syscall.Getrusage(0, &u)
	return float64(u.Utime.Nano()+u.Stime.Nano()) / 1e9
}

func main() {
	flag.Parse()
	if p := os.Getenv("PROF"); p != "" {
		f, _ := os.Create(p)
		pprof.StartCPUProfile(f)
		defer pprof.StopCPUProfile()
	}
	names := flag.Args()
	if names[0] == "bbob" {
		names = builtin.BBOBNames(5, 10)
	}
	var lb, ln []string
	score, cnt, wins := 0.0, 0.0, 0
	for _, name := range names {
		if !regexp.MustCompile(*only).MatchString(name) {
			continue
		}
		var rs, ls, ws []float64
		cross, n, own, mean, t0, lg := 0, 0, 0, 0.0, cpu(), 0.0
		for s := *first; s < *first+*seeds; s++ {
			r := run(name, uint64(s))
			rs, ls, ws = append(rs, r.regret), append(ls, r.left), append(ws, r.worst)
			cross, n, own, mean = cross+r.cross, n+r.n, own+r.own, mean+r.left/float64(*seeds)
			lg += math.Log10(max(r.regret, 1e-8)) / float64(*seeds)
		}
		if strings.HasPrefix(name, "bbob") {
			me, b, nm := max(median(rs), 1e-8), peer("BOBYQA", name), peer("Nelder-Mead", name)
			if *verb > 0 {
				fmt.Printf("%-13s %8.2g  B %8.2g N %8.2g own %d%% %.2g\n", name, me, b, nm, 100*own/max(n, 1), rs)
			}
			if me > 2*b {
				lb = append(lb, fmt.Sprintf("%s(%.2g)", name[5:], me/b))
			}
			if me < b/2 {
				wins++
			}
			if me > 2*nm {
				ln = append(ln, fmt.Sprintf("%s(%.2g)", name[5:], me/nm))
			}
			if b != b {
b = 1}
score, cnt = score+lg-math.Log10(b), cnt+1
			continue
		}
		fmt.Printf("%-24s med %.3g mean %.3g geo %.3g worst %.2g cross %d/%d own %d%% %.2fs", name, median(ls), mean, math.Pow(10, lg), median(ws), cross, n, 100*own/n, (cpu()-t0)/float64(*seeds))
		if *verb > 0 {
			fmt.Printf(" %.2g", ls)
		}
		fmt.Println()
	}
	if cnt > 0 {
		fmt.Printf("[%s] score %.3f wins %d B%d %v N%d %v %.0fs\n", os.Getenv("T"), score/cnt, wins, len(lb), lb, len(ln), ln, cpu())
	}
}

func sets() engine.Settings {
if o := os.Getenv("ORACLE"); o != "" {
return engine.Settings{"oracle": o}
}
return nil
}
