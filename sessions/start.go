package sessions

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/evaluators"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// Config describes a new run. Method, Settings and Budget override the definition's.
type Config struct {
	Definition *objectives.Definition
	Method     string
	Settings   engine.Settings
	Budget     int
	Seed       uint64
	// Journal is the file to create. If it is empty, the run is kept in memory only.
	Journal  string
	Approval bool
	// Attended says that an operator is there: the run pauses where a headless one would end or
	// go on, and lasts until Stop.
	Attended bool
	// First holds commands to obey before anything is sent.
	First []Command
	// Pace is the least time between two measurements, in seconds.
	Pace float64
	// Parallel is how many measurements may be under way at once; 0 means 1. Above 1, the evaluator
	// must be safe for concurrent use.
	Parallel int
	// Evaluator, if set, replaces the definition's. The run closes it.
	Evaluator objectives.Evaluator
	// Context, if set, cuts short the first reading of a machine's channels. It does not bound the run.
	Context context.Context

	choose chooser
}

// DefaultBudget allows a few lines of search for each knob that can move. Tracking goes on until it is stopped.
func DefaultBudget(problem *engine.Problem) int {
	if problem.Track {
		return MaxBudget
	}
	return min(50+25*len(problem.Space.Box(nil, nil).Free()), 2000)
}

// Header works out the journal's first line, but for its Problem, and the method that Start would use.
func (c Config) Header() (journal.Header, *methods.Plan, error) {
	def := WarmStart(c.Definition)
	header := journal.Header{
		Time: time.Now(), Dir: def.Dir, Method: cmp.Or(c.Method, def.Method, methods.Auto), Seed: c.Seed,
		VariableOrder: def.Problem.Space.Names(), Approval: c.Approval, Parallel: c.Parallel, Imported: len(def.Imported), Domains: def.Domains,
		Budget: cmp.Or(c.Budget, def.Budget, DefaultBudget(&def.Problem)), Earlier: def.Earlier,
	}
	if def.Problem.Several() {
		header.ObjectiveOrder = def.Problem.ObjectiveNames()
	}
	if def.Coupling != nil {
		header.Coupling = record.NameCoupling(def.Problem.Space, def.Coupling)
	}
	if def.Truth != nil {
		header.Builtin = def.Truth.Name
	}
	if err := CheckBudget(header.Budget, 0); err != nil {
		return header, nil, err
	}
	var err error
	if header.Confirm, err = wantedPairs(def, header.Budget); err != nil {
		return header, nil, err
	}
	switched := header.Method != cmp.Or(def.Method, methods.Auto)
	plan, settings, err := c.choose.merge(header.Method, record.InitialTask(header, def), def.Settings, c.Settings, switched)
	if err == nil {
		header.Chosen, header.Settings = plan.Spec.Name, settings
	}
	return header, plan, err
}

// Start begins a run. After an error nothing has been measured and no file is left.
func Start(config Config) (*Run, error) {
	if config.Parallel == 0 && takesPlates(config.driver()) {
		config.Parallel = config.Definition.Evaluator.Plate
	}
	def, err := config.survey()
	if err != nil {
		return nil, err
	}
	config.Definition = def
	header, plan, err := config.Header()
	if err != nil {
		return nil, err
	}
	r, hub := record.New(config.Journal, header, def), NewHub()
	if err := checkFirst(r, config.choose, config.First); err != nil {
		return nil, err
	}
	evaluator, err := openEvaluator(config.Evaluator, r, r.Present(), hub)
	if err != nil {
		return nil, err
	}
	c, err := newCore(r, plan, config.choose, config.driver(), config.Pace)
	var writer *journal.Writer
	if err == nil {
		writer, err = createJournal(r)
	}
	if err != nil {
		closeEvaluator(evaluator)
		return nil, err
	}
	l := newLoop(c, hub, writer, evaluator)
	l.reopens = config.Evaluator == nil && evaluator != nil
	return launch(l, opened{def.Notices}, firstOrders(config.First)), nil
}

func (c Config) driver() driver { return newDriver(c.Attended, sourceOf(c.Definition, c.Evaluator)) }

// survey checks that the run can begin, and returns the problem as it does: a machine that can be
// read starts where it stands.
func (c Config) survey() (*objectives.Definition, error) {
	def := WarmStart(c.Definition)
	if err := errors.Join(obstacles(def, c.Evaluator != nil)...); err != nil {
		return nil, err
	}
	if c.Approval && !c.Attended {
		return nil, errors.New("approving each step needs an operator: run in a terminal, or leave out --approve")
	}
	if err := CheckParallel(def, c.Parallel, takesPlates(c.driver())); err != nil {
		return nil, err
	}
	if c.Evaluator != nil || !def.Evaluator.Abilities().ReadsSettings {
		return def, nil
	}
	def, err := evaluators.Survey(cmp.Or(c.Context, context.Background()), def)
	if err != nil {
		return nil, err
	}
	def.Problem.Start, err = SurveyedStart(def)
	return def, err
}

func newCore(r *record.Record, plan *methods.Plan, choose chooser, d driver, pace float64) (*core, error) {
	blueprint, err := newBlueprint(plan, r.Definition)
	return &core{
		record: r, driver: d, pace: SetPace{pace}.Bounded(), course: newCourse(d.source() == fromPerson || r.Task.Space.PerBatch()), out: outbox{evaluations: &r.Evaluations},
		method: methodState{blueprint: blueprint, choose: choose, choice: plan.Choice},
	}, err
}

// openEvaluator builds the problem's evaluator, unless another is given. It is nil if a person measures.
func openEvaluator(given objectives.Evaluator, r *record.Record, present engine.Point, hub *Hub) (objectives.Evaluator, error) {
	if given != nil {
		return given, nil
	}
	return evaluators.Open(r.Definition, evaluators.Run{Seed: r.Task.Seed, Name: runName(r), Present: present, Log: hub.log, Awaiting: hub.await})
}

// runName is what the Slurm jobs of one run have in common, resumed or not. A copy of the journal
// is another run, and must not cancel them.
func runName(r *record.Record) string {
	folder, _ := filepath.Abs(filepath.Dir(r.Path))
	if resolved, err := filepath.EvalSymlinks(folder); err == nil {
		folder = resolved
	}
	sum := sha256.Sum256(fmt.Append(nil, r.Header.Time.UnixNano(), filepath.Join(folder, filepath.Base(r.Path))))
	return fmt.Sprintf("%x", sum[:5])
}

// createJournal writes the header and the imported rows, or leaves no file. A run without a path has no writer.
func createJournal(r *record.Record) (writer *journal.Writer, err error) {
	if r.Path != "" {
		header := r.Header
		if header.Problem, err = problemfile.Marshal(r.Definition); err != nil {
			return nil, err
		}
		if writer, err = journal.Create(r.Path, header); err != nil {
			return nil, err
		}
	}
	err = importRows(r, writer, r.Definition.Imported)
	if err != nil && writer != nil {
		writer.Close()
		os.Remove(r.Path)
	}
	return writer, err
}

// importRows records rows, durably, before anything is sent. The writer may be nil.
func importRows(r *record.Record, writer *journal.Writer, rows []objectives.Row) error {
	for _, row := range rows {
		entry := record.ImportEntry(r.Task.Space, row)
		if writer != nil {
			if err := writer.Append(entry); err != nil {
				return err
			}
		}
		if err := r.Apply(entry); err != nil {
			return err
		}
	}
	if writer == nil || len(rows) == 0 {
		return nil
	}
	return writer.Sync()
}

// opened begins the log with what the user should know of the problem, the journal and the method.
type opened struct{ notices []string }

func (e opened) apply(c *core) {
	if c.method.choice != "" {
		c.out.logf(Info, "%s", c.method.choice)
	}
	for _, remark := range c.record.Definition.Remarks {
		c.out.logf(Info, "%s", remark)
	}
	if c.record.Definition.Evaluator.Plate > 1 && c.driver.source() == fromPerson && !c.driver.attended() {
		c.out.logf(Warning, "without a screen, the settings come one at a time: for plates, use a terminal or `vernier ask`")
	}
	for _, notice := range slices.Concat(e.notices, MethodNotices(c.record.Definition, c.method.plan)) {
		c.out.logf(Warning, "%s", notice)
	}
	c.display.publish(c.record)
}

// journalled is a command whose entry can be worked out from the record alone.
type journalled interface {
	entry(*record.Record) (journal.Entry, error)
}

// checkFirst says why a run could not obey the commands with which it is to open, before its journal is touched.
func checkFirst(r *record.Record, choose chooser, commands []Command) error {
	trial := *r
	trial.Logbook = nil
	for _, command := range commands {
		if j, ok := command.(journalled); ok {
			entry, err := j.entry(&trial)
			if err != nil {
				return err
			}
			if err := trial.Apply(entry); err != nil {
				return err
			}
		}
	}
	if trial.Revision == r.Revision {
		return nil
	}
	_, err := choose.build(&trial)
	return err
}

// firstOrders are the commands with which the process itself opens a run.
type firstOrders []Command

func (commands firstOrders) apply(c *core) {
	for _, command := range commands {
		Order{Command: command}.apply(c)
	}
}
