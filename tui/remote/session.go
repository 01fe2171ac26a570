package remote

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"

	"golang.org/x/crypto/ssh"

	"github.com/vernier/vernier/internal/printable"
	"github.com/vernier/vernier/tui"
	"github.com/vernier/vernier/tui/canvas"
)

// Exit statuses, as on the command line.
const (
	statusDone = iota
	statusFailed
	statusBadInput
)

// session is one ssh session: a screen, or a command.
type session struct {
	link    *link
	channel ssh.Channel
	// terminal does not change once the session has begun. Later sizes come through resized.
	terminal terminal
	resized  chan tui.Size
}

// host answers a session's requests until it is closed.
func (l *link) host(offer ssh.NewChannel) {
	channel, requests, err := offer.Accept()
	if err != nil {
		return
	}
	s := &session{link: l, channel: channel, terminal: terminal{env: map[string]string{}}, resized: make(chan tui.Size, 1)}
	var work sync.WaitGroup
	defer work.Wait()
	ctx, cancel := context.WithCancel(l.ctx)
	defer cancel()
	begun := false
	for request := range requests {
		switch {
		case request.Type == "window-change":
			request.Reply(s.resize(request.Payload), nil)
		case begun:
			request.Reply(false, nil)
		case request.Type == "pty-req":
			request.Reply(s.terminal.open(request.Payload), nil)
		case request.Type == "env":
			request.Reply(s.terminal.setEnv(request.Payload), nil)
		case request.Type == "shell" || request.Type == "exec":
			begun = true
			request.Reply(true, nil)
			work.Go(func() {
				defer l.server.recoverPanic(l.conn)
				s.exit(s.perform(ctx, request))
			})
		default: // subsystems such as sftp, and agent and X11 forwarding
			request.Reply(false, nil)
		}
	}
}

// resize keeps only the newest size.
func (s *session) resize(payload []byte) bool {
	var window struct{ Columns, Rows, PixelsWide, PixelsHigh uint32 }
	if ssh.Unmarshal(payload, &window) != nil {
		return false
	}
	select {
	case <-s.resized:
	default:
	}
	s.resized <- boundedSize(window.Columns, window.Rows)
	return true
}

func (s *session) perform(ctx context.Context, request *ssh.Request) (status int) {
	var exec struct{ Command string }
	switch {
	case request.Type == "exec" && ssh.Unmarshal(request.Payload, &exec) == nil && strings.TrimSpace(exec.Command) == "status":
		return s.status(ctx)
	case request.Type == "exec":
		s.link.logf("refused the command %.80q", exec.Command)
		return s.fail(statusBadInput, "the only command here is `status`. Connect without a command to see the run")
	case !s.terminal.present:
		return s.fail(statusBadInput, "the screen needs a terminal: connect with `ssh -t`, or run `ssh HOST status` for a JSON summary")
	case s.terminal.env["TERM"] == "dumb":
		return s.fail(statusBadInput, "the screen cannot be drawn with TERM=dumb: use another terminal, or run `ssh HOST status` for a JSON summary")
	}
	return s.screen(ctx)
}

func (s *session) status(ctx context.Context) int {
	summary, err := s.link.server.run.Status(ctx)
	if err == nil {
		err = json.NewEncoder(printable.JSON(s.output(s.channel))).Encode(summary)
	}
	if err != nil {
		return s.fail(statusFailed, err.Error())
	}
	return statusDone
}

func (s *session) screen(ctx context.Context) int {
	l, out := s.link, s.output(s.channel)
	far := tui.Terminal{
		ReadWriter: struct {
			io.Reader
			io.Writer
		}{s.channel, out},
		Env: s.terminal.environ(), Size: s.terminal.size, Resized: s.resized, RoundTrip: l.roundTrip,
		PauseIfLost: l.server.config.PauseOnDisconnect,
	}
	lastMessage, err := tui.RunRemote(ctx, l.server.run, l.user, far, tui.Options{ASCII: l.server.config.ASCII, Silent: l.server.config.Silent || s.terminal.env["VERNIER_NO_BELL"] != ""})
	switch cause := context.Cause(ctx); {
	case errors.Is(cause, errRevoked):
		return s.fail(statusFailed, cause.Error())
	case err != nil:
		l.logf("%v", err)
		return s.fail(statusFailed, err.Error())
	}
	fmt.Fprintln(out, canvas.Clean(lastMessage))
	return statusDone
}

func (s *session) fail(status int, message string) int {
	fmt.Fprintln(s.output(s.channel.Stderr()), "vernier:", canvas.Clean(message))
	return status
}

func (s *session) exit(status int) {
	defer s.link.deadline().Stop()
	s.channel.SendRequest("exit-status", false, ssh.Marshal(struct{ Status uint32 }{uint32(status)}))
	s.channel.Close()
}

func (s *session) output(to io.Writer) io.Writer {
	return &output{link: s.link, to: to, raw: s.terminal.present}
}

// output drops a client that takes no more, and ends lines as a raw terminal needs them.
type output struct {
	link *link
	raw  bool
	// mu is for the channel, which takes one writer at a time.
	mu sync.Mutex
	to io.Writer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	defer o.link.deadline().Stop()
	data := p
	if o.raw {
		data = bytes.ReplaceAll(p, []byte("\n"), []byte("\r\n"))
	}
	if _, err := o.to.Write(data); err != nil {
		return 0, err
	}
	return len(p), nil
}
