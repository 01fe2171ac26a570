package remote

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"

	"golang.org/x/crypto/ssh"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/terminal"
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
	// pty does not change once the session has begun. Later sizes come through resized.
	pty     pty
	resized chan terminal.Size
}

// host answers a session's requests until it is closed.
func (l *link) host(offer ssh.NewChannel) {
	channel, requests, err := offer.Accept()
	if err != nil {
		return
	}
	s := &session{link: l, channel: channel, pty: pty{env: map[string]string{}}, resized: make(chan terminal.Size, 1)}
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
			request.Reply(s.pty.open(request.Payload, l.server.limits), nil)
		case request.Type == "env":
			request.Reply(s.pty.setEnv(request.Payload), nil)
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
	s.resized <- s.link.server.limits.window(window.Columns, window.Rows)
	return true
}

// service is all that a server offers to those who are in.
type service interface {
	// command carries out a command, or refuses it, and returns the exit status.
	command(ctx context.Context, s *session, command string) int
	// screen runs on the session's terminal, and returns a last message.
	screen(ctx context.Context, s *session) (string, error)
	// withoutScreen ends the advice to a client that cannot show one.
	withoutScreen() string
}

func (s *session) perform(ctx context.Context, request *ssh.Request) (status int) {
	service := s.link.server.service
	switch {
	case request.Type == "exec":
		var exec struct{ Command string }
		ssh.Unmarshal(request.Payload, &exec) // a malformed command stays empty, and is refused
		return service.command(ctx, s, exec.Command)
	case !s.pty.present:
		return s.fail(statusBadInput, "the screen needs a terminal: connect with `ssh -t`"+service.withoutScreen())
	case s.pty.env["TERM"] == "dumb":
		return s.fail(statusBadInput, "the screen cannot be drawn with TERM=dumb: use another terminal"+service.withoutScreen())
	}
	lastMessage, err := service.screen(ctx, s)
	switch cause := context.Cause(ctx); {
	case errors.Is(cause, errRevoked):
		return s.fail(statusFailed, cause.Error())
	case err != nil:
		s.link.logf("%v", err)
		return s.fail(statusFailed, err.Error())
	}
	fmt.Fprintln(s.output(s.channel), canvas.Clean(lastMessage))
	return statusDone
}

func (s *session) remote() terminal.Remote {
	return terminal.Remote{
		ReadWriter: struct {
			io.Reader
			io.Writer
		}{s.channel, s.output(s.channel)},
		Env: s.pty.environ(), Size: s.pty.size, Resized: s.resized,
	}
}

func (s *session) refuse(command, advice string) int {
	s.link.logf("refused the command %.80q", command)
	return s.fail(statusBadInput, advice)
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
	return &output{link: s.link, to: to, raw: s.pty.present}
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
