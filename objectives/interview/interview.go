// Package interview writes a problem file from answers to questions. It touches no terminal: a screen or a
// prompt shows its questions, and brings the answers.
package interview

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/objectives/table"
	"github.com/vernier/vernier/objectives/textfile"
)

// Host is what an interview needs of the program around it.
type Host struct {
	// Path is the name to suggest for the file.
	Path      string
	ReadTable func(path string) (*table.Table, error)
	// SplitCommand takes a command line apart.
	SplitCommand func(line string) ([]string, error)
	// CheckPath says why no new file can have this name.
	CheckPath func(path string) error
	// Save writes the file, once the last question has its answer.
	Save func(path string, text []byte) error
}

// Question is what is asked next.
type Question struct {
	Text, Help string
	// Options is nil unless one of them is to be chosen, by its number from 1 or by its first letters.
	Options []string
	// Default is what an empty answer stands for.
	Default string
}

// Outcome is what a finished interview has made, and what is to follow.
type Outcome struct {
	// Path is the problem file. Data is the table of earlier results, or empty.
	Path, Data string
	// Run asks for a run now, and Approve for one that waits before each step.
	Run, Approve bool
}

// Interview is the answers so far. All else follows from them, so any can be taken back.
type Interview struct {
	host    Host
	answers []string
	tables  tables
	now     *script
}

// New returns an interview at its first question.
func New(host Host) *Interview {
	iv := &Interview{host: host}
	iv.now = iv.play(nil)
	return iv
}

// Question is nil once the interview is over.
func (iv *Interview) Question() *Question { return iv.now.open }

// Outcome holds once there is no Question.
func (iv *Interview) Outcome() Outcome { return iv.now.outcome }

// Understood describes the problem so far, as pairs of a heading and a text.
func (iv *Interview) Understood() [][2]string { return iv.now.describe() }

// Answer takes the answer to the Question. After an error, that is still open.
func (iv *Interview) Answer(text string) error {
	answers := append(slices.Clip(iv.answers), textfile.Trim(text))
	next := iv.play(answers)
	if next.refusal != nil {
		return next.refusal
	}
	if err := next.verify(); err != nil {
		return err
	}
	if next.open == nil {
		if err := iv.host.Save(next.outcome.Path, next.file()); err != nil {
			return err
		}
	}
	iv.answers, iv.now = answers, next
	return nil
}

// BeginWith answers the first questions with a table of earlier results.
func (iv *Interview) BeginWith(table string) error {
	return cmp.Or(iv.Answer(withTable), iv.Answer(table))
}

// Back takes back the last answer, and returns it. It reports false at the first question.
func (iv *Interview) Back() (answer string, ok bool) {
	n := len(iv.answers)
	if n == 0 {
		return "", false
	}
	answer, iv.answers = iv.answers[n-1], iv.answers[:n-1]
	if iv.now = iv.play(iv.answers); iv.now.guess == nil && iv.now.shelf == nil {
		iv.tables = tables{} // the user may have gone back to mend the file
	}
	return answer, true
}

func (iv *Interview) play(answers []string) *script {
	s := &script{host: &iv.host, tables: &iv.tables, answers: answers}
	s.run()
	return s
}

// script is one pass through the questions, as far as the answers reach.
type script struct {
	host   *Host
	tables *tables
	// answers holds those not yet used. Open is the first question without one, and refusal says what is wrong with the last.
	answers []string
	open    *Question
	refusal error

	problem
	outcome Outcome
}

// ask has take read the next answer. Once the answers have run out, or one is refused, it does nothing.
func (s *script) ask(q Question, take func(answer string) error) {
	switch {
	case s.open != nil:
	case len(s.answers) == 0:
		s.open = &q
	default:
		answer := cmp.Or(s.answers[0], q.Default)
		s.answers = s.answers[1:]
		if s.refusal = take(answer); s.refusal != nil {
			s.open = &q
		}
	}
}

// choose returns the index of the option chosen, or -1 while there is no answer.
func (s *script) choose(text, help string, usual int, options ...string) int {
	chosen := -1
	q := Question{Text: text, Help: help, Options: options}
	if usual >= 0 {
		q.Default = strconv.Itoa(usual + 1)
	}
	s.ask(q, func(answer string) error {
		var matches []int
		for i, option := range options {
			if answer == strconv.Itoa(i+1) || answer != "" && strings.HasPrefix(strings.ToLower(option), strings.ToLower(answer)) {
				matches = append(matches, i)
			}
		}
		if len(matches) != 1 {
			return fmt.Errorf("choose a number from 1 to %d", len(options))
		}
		chosen = matches[0]
		return nil
	})
	return chosen
}

const draftName = "the draft"

var placeInDraft = regexp.MustCompile(`(?m)^` + draftName + `(:\d+)*: `)

// verify has the file so far read as any other is, and tries it on the table.
func (s *script) verify() error {
	if !slices.ContainsFunc(s.knobs, func(k knob) bool { return k.known }) {
		return nil
	}
	def, err := problemfile.Parse(draftName, s.file(), filepath.Dir(s.outcome.Path))
	if err != nil {
		return errors.New(placeInDraft.ReplaceAllString(err.Error(), ""))
	}
	if s.candidates != "" {
		s.rows = def.Notices
	}
	if s.guess != nil && s.hasObjective() {
		def.Notices = nil
		err = s.guess.table.AddTo(def)
		s.rows = def.Notices
	}
	return err
}
