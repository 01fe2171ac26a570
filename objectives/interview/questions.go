package interview

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/engine"
)

// run asks all the questions, in order.
func (s *script) run() {
	s.askTable()
	s.askKnobs()
	s.askRules()
	s.askReadings()
	s.askSafety()
	s.askEvaluator()
	s.askBudget()
	s.askEnd()
}

const withTable = "With a table of earlier results"

func (s *script) askTable() {
	q := Question{Text: "Which file holds the table?"}
	switch s.choose("How would you like to begin?", "", 0, "From nothing: describe the knobs and the readings", withTable, "Among candidates: a table of what may be tried") {
	case 1:
		q.Help = "CSV, TSV or a workbook, with a column for each knob and reading."
		s.ask(q, func(path string) (err error) {
			s.outcome.Data = unquote(path)
			s.guess, err = s.guessFrom(s.outcome.Data)
			return err
		})
	case 2:
		q.Help = "CSV, TSV or a workbook, with a row for each candidate, such as a compound, and columns that describe it."
		s.ask(q, func(path string) (err error) {
			s.shelf, err = s.shelfFrom(unquote(path))
			return err
		})
	}
}

// unquote takes a file's name as a terminal pastes it, when the file is dropped on it.
func unquote(path string) string { return strings.Trim(path, `"'`) }

// askNames asks for a list of new names, of which there must be one. The usual ones are a table's.
func (s *script) askNames(q Question, usual []string, taken func(string) bool) (names []string) {
	if q.Default = strings.Join(usual, ", "); s.guess != nil {
		q.Help = "Enter takes the guess. The table's columns are " + strings.Join(s.guess.table.Columns, ", ") + "."
	}
	s.ask(q, func(answer string) error {
		given := splitList(answer)
		if answer == q.Default {
			given = usual // a column's name may have a comma
		}
		if len(given) == 0 {
			return errors.New("give at least one name")
		}
		for i, name := range given {
			switch {
			case slices.Contains(given[:i], name):
				return fmt.Errorf("%s is there twice: name it once", name)
			case taken(name):
				return fmt.Errorf("%s is a knob: give the reading another name", name)
			case s.guess != nil && !slices.Contains(usual, name) && !s.guess.mayHave(name):
				return fmt.Errorf("the table has no column %s", name)
			}
		}
		names = given
		return nil
	})
	return names
}

// mayHave is lenient, since a column may add a unit or a prefix to the name. The table's own reader has the last word.
func (g *guess) mayHave(name string) bool {
	fold := func(text string) string { return strings.ReplaceAll(strings.ToLower(text), " ", "_") }
	return slices.ContainsFunc(g.table.Columns, func(column string) bool { return strings.Contains(fold(column), fold(name)) })
}

func (s *script) askKnobs() {
	var guessed engine.Space
	if s.guess != nil {
		guessed = s.guess.Problem.Space
	}
	q := Question{Text: "Which knobs can you set?", Help: "Their names, with commas between: temperature, time, solvent"}
	if s.shelf != nil {
		guessed = s.shelf.descriptors
		q = Question{Text: "Which columns should the model go by?", Help: "Enter takes the guess. The others are only shown. Add the name of any knob that you set freely, such as a temperature."}
	}
	names := s.askNames(q, guessed.Names(), func(string) bool { return false })
	for _, name := range names {
		s.knobs = append(s.knobs, knob{Variable: engine.Variable{Name: name}})
	}
	for i := range s.knobs {
		k := &s.knobs[i]
		q := Question{
			Text: "Which settings may " + k.Name + " take?",
			Help: "A range: 20 to 80 °C. In steps: 20 to 80 °C step 5. By ratio: 0.01 to 10 log. Or a list: water, ethanol, THF",
		}
		at := slices.Index(guessed.Names(), k.Name)
		if at >= 0 && s.shelf != nil {
			k.Variable, k.known = guessed[at], true
			continue
		}
		if at >= 0 {
			q.Default, q.Help = describeSettings(&guessed[at]), "Enter takes what the table covers. "+q.Help
		}
		s.ask(q, func(answer string) (err error) {
			if at >= 0 && answer == q.Default {
				k.Variable = guessed[at]
			} else {
				k.Variable, err = parseSettings(k.Name, answer)
			}
			k.known = err == nil
			return err
		})
	}
	for i := range s.knobs {
		k := &s.knobs[i]
		if at := slices.Index(guessed.Names(), k.Name); at >= 0 && guessed[at].When != nil && s.open == nil &&
			!slices.ContainsFunc(guessed[at].When.Knobs, func(j int) bool { return !slices.Contains(names, guessed[j].Name) }) {
			k.when = guessed[at].When.Text
		}
	}
}

func (s *script) askRules() {
	if len(s.knobs) < 2 || s.shelf != nil {
		return
	}
	q := Question{Text: "Must anything hold between the knobs?", Help: "Such as a + b + c == 100, or low < high. Put a semicolon between two rules.", Default: none}
	if s.guess != nil {
		q.Default = cmp.Or(strings.Join(s.guess.Problem.Rules.Texts(), "; "), none)
	}
	s.ask(q, func(answer string) error {
		if !isNone(answer) {
			s.rules = splitAt(answer, ";")
		}
		return nil
	})
}

func (s *script) askReadings() {
	var usual []string
	if s.guess != nil {
		usual = slices.Concat(s.guess.ReadingNames(), s.guess.Problem.Space.Names())
	}
	isKnob := func(name string) bool { return s.knob(name) != nil }
	q := Question{Text: "What do you measure?", Help: "The readings' names, with commas between: yield, purity"}
	for _, name := range s.askNames(q, slices.DeleteFunc(usual, isKnob), isKnob) {
		s.readings = append(s.readings, reading{limit: engine.Constraint{Name: name, Low: math.Inf(-1), High: math.Inf(1)}})
	}
	for i := range s.readings {
		s.askGoal(&s.readings[i], i == len(s.readings)-1 && !s.hasObjective())
		s.askLimit(&s.readings[i])
	}
	q = Question{Text: "Should any knob itself be kept low?", Help: "Such as the loading of a costly catalyst. Give its name, and the run looks for the best trade-offs."}
	s.askSomeKnobs(q, func(k *knob) { k.keptLow = true })
}

// askGoal asks what a reading is for. The last one must be tuned, if no other is.
func (s *script) askGoal(r *reading, mustTune bool) {
	options := []string{"Maximize it", "Minimize it", "Bring it to a target", "Only limit or record it"}
	usual, help := -1, ""
	switch at := slices.IndexFunc(s.guessedObjectives(), func(o engine.Objective) bool { return o.Name == r.name() }); {
	case at >= 0 && s.guess.unsure:
	case at >= 0 && s.guessedObjectives()[at].Maximize:
		usual = 0
	case at >= 0:
		usual = 1
	case !mustTune && (s.hasObjective() || s.guess != nil):
		usual = 3
	}
	if mustTune {
		options = options[:3]
	} else if s.hasObjective() {
		help = "With several objectives, the run looks for the best trade-offs between them."
	}
	switch s.choose("What should the run do with "+r.name()+"?", help, usual, options...) {
	case 0:
		r.goal = "maximize"
	case 1:
		r.goal = "minimize"
	case 2:
		s.ask(Question{Text: "What is the target of " + r.name() + "?"}, func(answer string) error {
			target, err := parseNumber(answer)
			r.goal = "[target, " + engine.Text(target) + "]"
			return err
		})
	}
}

func (s *script) guessedObjectives() []engine.Objective {
	if s.guess == nil {
		return nil
	}
	return s.guess.Problem.Objectives()
}

func (s *script) askLimit(r *reading) {
	s.ask(Question{Text: "Does " + r.name() + " have a limit?", Help: "Such as < 5, > 90 or 18 to 25.", Default: none}, func(answer string) (err error) {
		if !isNone(answer) {
			r.limit.Low, r.limit.High, err = parseLimit(answer)
		}
		return err
	})
}

func (s *script) askSafety() {
	if s.shelf != nil {
		s.unsafe = s.hasLimit() // the rows allow no small steps
		return
	}
	if s.hasLimit() {
		const help = "A safe run works outward from a safe start, and goes only where it predicts that the limits hold. " +
			"A prediction can be wrong, so keep your own interlocks."
		s.unsafe = s.choose("Would a measurement past a limit do harm?", help, 0, "Yes: keep the run within the limits", "No: only the result must keep them") == 1
	}
	if s.safe() {
		s.askStart("Which setting of %s do you know to be safe?")
		s.askSteps()
		return
	}
	const help = "The run measures those first, and says in the end how much it has gained over them."
	options := []string{"No", "Yes, and the search may go anywhere"}
	if s.plainObjective() {
		options = append(options, "Yes, and it should move away from them gradually")
	}
	if choice := s.choose("Are there settings that you use today?", help, 0, options...); choice > 0 {
		s.roams = choice == 1 && s.plainObjective()
		s.askStart("Which setting of %s do you use today?")
	}
}

func (s *script) askStart(question string) {
	starts := make([]string, len(s.knobs))
	for i := range s.knobs {
		k := &s.knobs[i]
		s.ask(Question{Text: fmt.Sprintf(question, k.Name), Help: "The run starts there. It may take " + describeSettings(&k.Variable) + "."},
			func(answer string) (err error) {
				starts[i], err = parseSetting(&k.Variable, answer)
				if i == len(s.knobs)-1 {
					s.starts = starts // only a whole start can be held to the rules
				}
				return err
			})
	}
}

func (s *script) askSteps() {
	for i := range s.knobs {
		k := &s.knobs[i]
		if k.Labels != nil {
			continue
		}
		s.ask(Question{Text: "Is there a limit on how far " + k.Name + " may move at once?", Help: "A longer move is then made in measured steps.", Default: none},
			func(answer string) (err error) {
				if !isNone(answer) {
					if k.MaxStep, err = parseNumber(strings.TrimSuffix(answer, k.Unit)); err == nil && k.MaxStep <= 0 {
						err = errors.New("give a number above 0, or none")
					}
				}
				return err
			})
	}
}

func (s *script) askEvaluator() {
	const help = "For a machine with EPICS channels, `vernier init --epics` drafts the file."
	switch s.choose("How is a measurement taken?", help, 0, "By hand: I set the knobs and type the readings", "A program takes it") {
	case 0:
		s.manual = true
		s.askPlate()
	case 1:
		q := Question{Text: "Which command runs the program?", Help: "It starts in the problem file's folder, and gets a setting in place of each {name}"}
		if len(s.knobs) > 0 && len(s.readings) > 0 {
			q.Help += fmt.Sprintf(`, as in ./measure.sh {%s}. Its last line of output must be like {"%s": 12.5}.`, s.knobs[0].Name, s.readings[0].name())
		}
		s.ask(q, func(answer string) (err error) {
			if s.command, err = s.host.SplitCommand(answer); err == nil && len(s.command) == 0 {
				err = errors.New("name a program")
			}
			return err
		})
	}
}

func (s *script) askPlate() {
	const most = 256
	if !slices.ContainsFunc(s.knobs, func(k knob) bool { return k.MaxStep > 0 }) { // else each step counts on the one before
		s.plate = s.askCount(Question{Text: "How many settings can you measure at once?", Help: "Several make a plate, whose readings may come in any order."}, 1, most)
	}
	if s.plate > 1 && !s.safe() && len(s.knobs) > 1 {
		q := Question{Text: "Does any knob have one setting for a whole plate?", Help: "Such as the temperature of an oven. Give its name."}
		s.askSomeKnobs(q, func(k *knob) { k.PerBatch = true })
	}
}

// askSomeKnobs asks for the names of none or more of the knobs.
func (s *script) askSomeKnobs(q Question, mark func(*knob)) {
	q.Default = none
	s.ask(q, func(answer string) error {
		names := splitList(answer)
		if s.knob(answer) != nil {
			names = []string{answer}
		} else if isNone(answer) {
			return nil
		}
		for _, name := range names {
			if s.knob(name) == nil {
				return fmt.Errorf("there is no knob %s", name)
			}
			mark(s.knob(name))
		}
		return nil
	})
}

// askCount asks for a whole number from 1 up.
func (s *script) askCount(q Question, usual, most int) (count int) {
	q.Default = strconv.Itoa(usual)
	s.ask(q, func(answer string) (err error) {
		if count, err = strconv.Atoi(answer); err != nil || count < 1 || count > most {
			return fmt.Errorf("give a whole number from 1 to %d", most)
		}
		return nil
	})
	return count
}

func (s *script) askBudget() {
	// The suggestion is small, since these measurements are costly and the budget can grow.
	const least, perKnob, leastPlates, most = 20, 10, 3, 1_000_000
	plate := max(s.plate, 1)
	plates := max((max(least, perKnob*len(s.knobs))+plate-1)/plate, leastPlates)
	q := Question{Text: "How many measurements can you afford?", Help: "The budget can be extended later."}
	s.budget = s.askCount(q, plates*plate, most)
}

func (s *script) askEnd() {
	s.ask(Question{Text: "What shall the file be called?", Default: s.host.Path}, func(path string) error {
		if s.outcome.Path = path; s.shelf != nil {
			s.candidates = s.shelf.seenFrom(path)
		}
		return s.host.CheckPath(path)
	})
	options := []string{"Save it", "Run it too"}
	if !s.manual {
		options = append(options, "Run it too, and ask me before each step")
	}
	choice := s.choose("That is all. What now?", "", 0, options...)
	s.outcome.Run, s.outcome.Approve = choice > 0, choice == 2
}
