package cli

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/asktell"
)

// The names of these fields are public: see docs/python.md.
type (
	pipeRequest struct {
		Tell []struct {
			ID       int             `json:"id"`
			Readings json.RawMessage `json:"readings"`
			Failed   string          `json:"failed"`
		} `json:"tell"`
		Ask bool `json:"ask"`
	}
	pipeReply struct {
		// Status is the exit status that ask or tell would have given.
		Status    int      `json:"status"`
		Error     string   `json:"error,omitempty"`
		Questions []any    `json:"questions,omitempty"`
		Notices   []string `json:"notices,omitempty"`
	}
)

// askPipe replies to a request on each line, until an empty line or the end of the input. It spares a
// caller the reading of the journal and the rebuilding of the method for every question.
func askPipe(ctx context.Context, run *asktell.Run, count int, input io.Reader) error {
	lines := bufio.NewScanner(input)
	lines.Buffer(nil, maxReadings)
	for lines.Scan() && len(bytes.TrimSpace(lines.Bytes())) > 0 {
		questions, err := pipeStep(ctx, run, count, lines.Bytes())
		reply := pipeReply{Notices: run.Notices()}
		for _, question := range questions {
			reply.Questions = append(reply.Questions, questionJSON(run.Definition(), question))
		}
		if end, ok := errors.AsType[exit](err); ok {
			reply.Status, reply.Error = end.status, end.Error()
		} else if err != nil {
			reply.Status, reply.Error = statusBadInput, err.Error()
		}
		if err := printJSON(reply); err != nil {
			return err
		}
	}
	if err := lines.Err(); err != nil {
		return fmt.Errorf("cannot read a request from standard input: %w", err)
	}
	return nil
}

// pipeStep records a request's answers, all or none, and then asks if the request says so.
func pipeStep(ctx context.Context, run *asktell.Run, count int, line []byte) ([]asktell.Question, error) {
	var request pipeRequest
	decoder := json.NewDecoder(bytes.NewReader(line))
	decoder.DisallowUnknownFields()
	if decoder.Decode(&request) != nil || decoder.More() {
		return nil, fmt.Errorf(`%.60q is not a request: write {"ask": true} or {"tell": [{"id": 1, "readings": {...}}]}, on one line`, line)
	}
	var answers []asktell.Answer
	for _, told := range request.Tell {
		answers = append(answers, asktell.Answer{ID: told.ID, Reply: asktell.Reply{Text: string(told.Readings), Failure: told.Failed}})
	}
	if err := run.Tell(false, answers...); err != nil {
		return nil, tellError(err)
	}
	if !request.Ask {
		return nil, nil
	}
	questions, err := run.Ask(ctx, count)
	if errors.Is(err, sessions.ErrFinished) {
		return nil, exit{statusFinished, err}
	}
	return questions, failed(err)
}
