package remote

import (
	"crypto/ed25519"
	"encoding/pem"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"
	"golang.org/x/crypto/ssh"

	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
)

// rig is a served beamline run, with the operators day and night and the viewer user.
type rig struct {
	testing.TB
	dir     string
	server  *Server
	run     *sessions.Run
	control sessions.Client
	latest  *sessions.Snapshot
	log     transcript
	signers map[string]ssh.Signer
}

// transcript collects what is written to it.
type transcript struct {
	mu   sync.Mutex
	text strings.Builder
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.Write(p)
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.String()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newRig(t testing.TB) *rig {
	g := &rig{TB: t, dir: t.TempDir(), signers: map[string]ssh.Signer{}}
	for _, name := range []string{"day", "night", "user", "stranger"} {
		_, private, _ := ed25519.GenerateKey(nil)
		g.signers[name] = must(ssh.NewSignerFromKey(private))
		g.write(name, string(pem.EncodeToMemory(must(ssh.MarshalPrivateKey(private, "")))))
	}
	g.write("operators", g.line("day")+g.line("night"))
	g.write("viewers", g.line("user"))
	return g
}

func (g *rig) path(name string) string { return filepath.Join(g.dir, name) }

func (g *rig) line(name string) string {
	return strings.TrimSpace(string(ssh.MarshalAuthorizedKey(g.signers[name].PublicKey()))) + " " + name + "\n"
}

// write replaces a file in one move, so that the server never reads half of it.
func (g *rig) write(name, text string) {
	if err := os.WriteFile(g.path("new"), []byte(text), 0o600); err != nil {
		g.Fatal(err)
	}
	if err := os.Rename(g.path("new"), g.path(name)); err != nil {
		g.Fatal(err)
	}
}

func (g *rig) config() Config {
	return Config{
		Address: "127.0.0.1:0", Operators: g.path("operators"), Viewers: g.path("viewers"), HostKey: g.path("host_key"),
		Logf: func(format string, args ...any) { fmt.Fprintf(&g.log, format+"\n", args...) },
	}
}

// serve starts a run that waits for approval, unless adjust says otherwise.
func serve(t testing.TB, adjust func(*sessions.Config, *limits), flags ...func(*Config)) *rig {
	if _, err := exec.LookPath("ssh"); err != nil {
		t.Skip("this test needs the OpenSSH client: install openssh-client")
	}
	g := newRig(t)
	listen := g.config()
	for _, set := range flags {
		set(&listen)
	}
	g.server = must(Listen(listen))
	g.server.limits.recheck = 50 * time.Millisecond
	config := sessions.Config{Definition: must(builtin.New("beamline", 1)), Seed: 1, Budget: 100, Attended: true, Approval: true, Journal: g.path("run.jsonl")}
	if adjust != nil {
		adjust(&config, &g.server.limits)
	}
	g.write("known_hosts", fmt.Sprintf("[127.0.0.1]:%d %s", g.server.Address().Port, ssh.MarshalAuthorizedKey(g.server.hostKey.PublicKey())))
	g.run = must(sessions.Start(config))
	g.control = g.run.Follow()
	var serving sync.WaitGroup
	serving.Go(func() { g.server.Serve(g.run) })
	t.Cleanup(func() {
		g.control.Send(sessions.Stop{})
		serving.Wait()
	})
	return g
}

func (g *rig) eventually(what string, holds func() bool) {
	g.Helper()
	for start := time.Now(); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > time.Minute {
			g.Fatalf("never %s. The server's log:\n%s", what, g.log.String())
		}
	}
}

func (g *rig) until(what string, holds func(*sessions.Snapshot) bool) *sessions.Snapshot {
	g.Helper()
	g.eventually(what, func() bool {
		select {
		case s, open := <-g.control.Snapshots():
			if open {
				g.latest = s
			}
		default:
		}
		return g.latest != nil && holds(g.latest)
	})
	return g.latest
}

func (g *rig) controlledBy(name string) *sessions.Snapshot {
	g.Helper()
	return g.until("in control: "+name, func(s *sessions.Snapshot) bool { return s.Roster.InControl.Name == name })
}

// ssh is the real client, with none of the user's own settings. Flags and a command follow the host.
func (g *rig) ssh(key string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(g.Context(), "ssh", append([]string{
		"-F", "none", "-i", g.path(key), "-p", strconv.Itoa(g.server.Address().Port), "-e", "none",
		"-oIdentitiesOnly=yes", "-oIdentityAgent=none", "-oBatchMode=yes", "-oStrictHostKeyChecking=yes",
		"-oUserKnownHostsFile=" + g.path("known_hosts"), "127.0.0.1",
	}, args...)...)
	cmd.Env = append(os.Environ(), "TERM=xterm-256color")
	return cmd
}

// expect runs a client to its end.
func (g *rig) expect(status int, text, key string, args ...string) string {
	g.Helper()
	cmd := g.ssh(key, args...)
	out, _ := cmd.CombinedOutput()
	if got := cmd.ProcessState.ExitCode(); got != status || !strings.Contains(string(out), text) {
		g.Errorf("ssh %q as %s: status %d and %q, want %d and %q", args, key, got, out, status, text)
	}
	return string(out)
}

// screen is a client with a terminal.
type screen struct {
	rig  *rig
	cmd  *exec.Cmd
	keys io.Writer
	out  transcript
}

func (g *rig) open(key string, args ...string) *screen {
	return g.start(g.ssh(key, append([]string{"-tt"}, args...)...))
}

func (g *rig) start(cmd *exec.Cmd) *screen {
	s := &screen{rig: g, cmd: cmd}
	s.keys, s.cmd.Stdout, s.cmd.Stderr = must(s.cmd.StdinPipe()), &s.out, &s.out
	if err := s.cmd.Start(); err != nil {
		g.Fatal(err)
	}
	g.Cleanup(func() { s.cmd.Wait() })
	return s
}

func (s *screen) press(keys string) { io.WriteString(s.keys, keys) }

// shows waits for a word to be sent. The renderer may send only part of one that replaces another.
func (s *screen) shows(word string) *screen {
	s.rig.Helper()
	s.rig.eventually("shown: "+word, func() bool { return strings.Contains(ansi.Strip(s.out.String()), word) })
	return s
}

// dial logs in with Go's client, for what OpenSSH will not do on request.
func (g *rig) dial(methods ...ssh.AuthMethod) (*ssh.Client, error) {
	client, err := ssh.Dial("tcp", g.server.Address().String(), &ssh.ClientConfig{Auth: methods, HostKeyCallback: ssh.FixedHostKey(g.server.hostKey.PublicKey())})
	if err == nil {
		g.Cleanup(func() { client.Close() })
	}
	return client, err
}
