package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

type outcome int

const (
	unknown outcome = iota
	complete
	failed
	unfinished
	excluded
	suspect
)

func outcomeOf(status string) outcome {
	status = fold(status)
	switch status[strings.LastIndexByte(status, '.')+1:] { // Python prints TrialState.COMPLETE
	case "ok", "complete", "completed", "done", "finished", "success", "succeeded", "terminated", "imported":
		return complete
	case "fail", "failed", "failure", "error", "crashed", "timeout":
		return failed
	case "running", "waiting", "pruned", "abandoned", "early_stopped", "candidate", "staged", "dispatched", "stale", "pending",
		"killed", "scheduled":
		return unfinished
	case "excluded":
		return excluded
	case "suspect":
		return suspect
	}
	return unknown
}

// SaysFailed and SaysComplete report what a row's status means.
func SaysFailed(status string) bool   { return outcomeOf(status) == failed }
func SaysComplete(status string) bool { return outcomeOf(status) == complete }

// isPending is true of what stands for a reading that is still to come, and so is no failure.
func isPending(cell string) bool {
	return len(cell) < 10 && slices.ContainsFunc(pendingWords, func(word string) bool { return strings.EqualFold(cell, word) })
}

var pendingWords = []string{"pending", "tbd", "todo", "to do", "planned", "queued", "running", "not run"}

// statuses holds the columns that tell how each row ended; -1 where there is none.
type statuses struct {
	status, flag, reason int
	// fault is a column `error` that holds no numbers, so that any words in it tell of a failure.
	fault int
}

// statuses looks among the columns that the problem does not claim. Another's column counts as a status
// only if some row has a word in it that is known as one.
func (t *Table) statuses(claimed map[int]string) statuses {
	s := statuses{-1, -1, -1, -1}
	for column, name := range t.Columns {
		if _, taken := claimed[column]; taken {
			continue
		}
		switch strings.TrimRight(fold(name), "_") {
		case "status", "state", "trial_status":
			known := func(r Row) bool { return outcomeOf(r.cell(column)) != unknown }
			own := t.OwnStatus && strings.HasPrefix(fold(name), "status")
			if s.status < 0 && (own || slices.ContainsFunc(t.Rows, known)) {
				s.status = column
			}
		case "error":
			if !slices.ContainsFunc(t.Rows, func(r Row) bool { return isQuantity(strings.TrimLeft(r.cell(column), "±+/- ")) }) {
				s.fault = column
			}
		case "xopt_error":
			s.flag = column
		case "xopt_error_str", "failure", "fail_reason", "system_attrs_fail_reason":
			s.reason = column
		}
	}
	return s
}

// judge returns why a row failed, or else why it is not to be used, or neither.
func (s statuses) judge(row *Row) (failure, unused string) {
	status := row.cell(s.status)
	outcome := outcomeOf(status)
	flagged, isFlag := truth(row.cell(s.flag))
	switch {
	case row.Excluded || outcome == excluded:
		return "", "excluded by the operator"
	case row.Suspect || outcome == suspect:
		return "", "left out as suspect by its run"
	case outcome == unfinished:
		return "", fmt.Sprintf("unfinished (%s)", strings.ToUpper(clip(status, 30)))
	case outcome == unknown && status != "":
		return "", fmt.Sprintf("the status %q is not known: write ok or failed", clip(status, 30))
	case !isFlag && !isMissing(row.cell(s.flag)):
		return "", "xopt_error is neither true nor false"
	case outcome == failed || flagged:
		reason := row.cell(s.reason) // a traceback ends with its cause
		if !flagged {                // Xopt's reasons are never guarded
			reason = Unguard(reason)
		}
		return cmp.Or(clip(strings.TrimSpace(reason[strings.LastIndexByte(reason, '\n')+1:]), 300), "marked as failed"), ""
	}
	fault := row.cell(s.fault)
	if is, isTruth := truth(fault); !isMissing(fault) && (is || !isTruth) && outcomeOf(fault) != complete {
		return cmp.Or(row.Failure, "error: "+clip(Unguard(fault), 300)), ""
	}
	return row.Failure, ""
}

// truth reads a boolean, also as a spreadsheet translates it.
func truth(cell string) (value, ok bool) {
	switch strings.ToLower(cell) {
	case "true", "1", "1.0", "1,0", "yes", "wahr", "vrai", "verdadero", "vero":
		return true, true
	case "false", "0", "0.0", "0,0", "no", "falsch", "faux", "falso":
		return false, true
	}
	return false, false
}

func clip(text string, most int) string {
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "..."
}
