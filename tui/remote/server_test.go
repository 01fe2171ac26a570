package remote

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/access"
)

const sshFailed = 255

func awaiting(s *sessions.Snapshot) bool { return s.State == sessions.AwaitingApproval }

func present(n int) func(*sessions.Snapshot) bool {
	return func(s *sessions.Snapshot) bool { return len(s.Roster.Users) == n }
}

func TestStatusOfASpentBudget(t *testing.T) {
	t.Parallel()
	g := serve(t, func(c *sessions.Config, _ *limits) { c.Approval, c.Budget = false, 5 })
	s := g.until("finished", func(s *sessions.Snapshot) bool { return s.State == sessions.Finished })
	var status struct {
		Evaluations int
		Best        struct{ Objective float64 }
	}
	out := g.expect(0, "", "user", "status")
	if err := json.Unmarshal([]byte(out), &status); err != nil || status.Evaluations != 5 || status.Best.Objective != s.Best.Objective {
		t.Errorf("status is %s (%v)", out, err)
	}
}

func TestNothingButTheScreenAndStatusIsServed(t *testing.T) {
	t.Parallel()
	g := serve(t, nil)
	g.expect(sshFailed, "Permission denied (publickey).", "stranger", "status")
	g.expect(2, "the only command here is `status`", "day", "echo hello")
	g.expect(2, "ssh -t", "day", "-T")
	g.expect(sshFailed, "subsystem request failed", "day", "-s", "sftp")
	own := g.server.Address().String()
	g.expect(sshFailed, "Vernier forwards nothing", "day", "-W", own)
	g.expect(sshFailed, "forwarding failed", "day", "-N", "-oExitOnForwardFailure=yes", "-R", "127.0.0.1:0:"+own)
	if _, err := g.dial(ssh.Password("")); err == nil {
		t.Error("a password got in")
	}
	session := must(must(g.dial(ssh.PublicKeys(g.signers["day"]))).NewSession())
	for _, request := range []string{"auth-agent-req@openssh.com", "x11-req"} {
		if must(session.SendRequest(request, true, nil)) {
			t.Errorf("%s was granted", request)
		}
	}
	g.eventually("logged", func() bool {
		return strings.Contains(g.log.String(), ssh.FingerprintSHA256(g.signers["stranger"].PublicKey()))
	})
}

func TestAGuestIsKnownByTheKeyThatSigned(t *testing.T) {
	t.Parallel()
	g := serve(t, nil)
	// With only the public half at hand, ssh offers the operator's key and then goes on to the next.
	g.write("half.pub", g.line("day"))
	g.open("half.pub", "-i", g.path("user"))
	if who := g.until("joined", present(1)).Roster.Users[0]; who.Name != "user" || who.Role != access.Viewer {
		t.Errorf("joined as %+v", who)
	}
}

func TestEditsToTheKeyFilesTakeEffect(t *testing.T) {
	t.Parallel()
	g := serve(t, nil)
	day := g.open("day")
	g.controlledBy("day")

	g.write("operators", g.line("day")+g.line("night")+"oops\n")
	g.expect(sshFailed, "Permission denied", "night", "status")
	g.expect(0, "evaluations", "user", "status")
	g.controlledBy("day")
	if !strings.Contains(g.log.String(), "operators:3") {
		t.Errorf("the log does not name the line:\n%s", g.log.String())
	}

	g.write("operators", g.line("night")+g.line("stranger"))
	g.controlledBy("")
	day.shows("no longer listed")
	g.expect(sshFailed, "Permission denied", "day", "status")
	g.expect(0, "evaluations", "stranger", "status")
}

func TestTwentyClientsSeeATakeoverAndTheStop(t *testing.T) {
	t.Parallel()
	g := serve(t, nil)
	screens := []*screen{g.open("day")}
	g.controlledBy("day")
	for range 18 {
		screens = append(screens, g.open("user"))
	}
	night := g.open("night").shows("STANDING BY")
	g.until("all joined", present(20))
	night.press("Ty")
	for _, s := range screens {
		s.shows("from day")
	}
	night.shows("from day").press("Qy")
	for _, s := range append(screens, night) {
		if err := s.shows("night stopped the run").cmd.Wait(); err != nil {
			t.Error(err)
		}
	}
}

func TestAStepOutwaitsACutConnection(t *testing.T) {
	t.Parallel()
	g := serve(t, nil)
	id := g.until("awaiting", awaiting).Next.ID
	g.open("day").shows("IN CONTROL").cmd.Process.Kill()
	g.until("cut", func(s *sessions.Snapshot) bool { return strings.HasPrefix(s.Roster.Handover, "day left") })
	if s := g.until("awaiting", awaiting); s.Next.ID != id || s.Evaluations != 0 {
		t.Fatalf("after the cut: state %d after %d, next %v, company %+v", s.State, s.Evaluations, s.Next, s.Roster)
	}
	night := g.open("night").shows("IN CONTROL")
	var pressed time.Time
	g.until("approved", func(s *sessions.Snapshot) bool {
		if s.Evaluations == 0 && time.Since(pressed) > 900*time.Millisecond {
			pressed = time.Now()
			night.press("y")
		}
		return s.Evaluations > 0
	})
	night.press("q")
	night.shows("You have left")
	want := fmt.Sprintf(`"action":"approve","key":%q,"key_name":"night"`, ssh.FingerprintSHA256(g.signers["night"].PublicKey()))
	g.control.Send(sessions.Stop{})
	g.run.Wait()
	if !strings.Contains(string(must(os.ReadFile(g.path("run.jsonl")))), want) {
		t.Errorf("the journal lacks %s", want)
	}
}

func TestSomeoneWhoReconnectsHasControlWithoutAQuestion(t *testing.T) {
	t.Parallel()
	g := serve(t, nil)
	first := g.open("day").shows("CONTROL")
	before := g.controlledBy("day").Roster.InControl
	g.open("day").shows("CONTROL")
	first.shows("Control has moved")
	first.press("T")
	g.until("control is back", func(s *sessions.Snapshot) bool { return len(s.Roster.Users) == 2 && s.Roster.InControl == before })
	g.expect(0, `"state":"awaiting-approval","in_control":{"name":"day","key":"SHA256:`, "user", "status")
}

func TestOnlyTheLossOfTheOperatorInControlPausesTheRun(t *testing.T) {
	t.Parallel()
	g := serve(t, nil, func(c *Config) { c.PauseOnDisconnect = true })
	day := g.open("day").shows("CONTROL")
	g.open("night").shows("STANDING").cmd.Process.Kill()
	day.press("q")
	g.until("all have gone", func(s *sessions.Snapshot) bool { return s.Roster.Handover != "" && len(s.Roster.Users) == 0 })
	g.expect(0, `"state":"awaiting-approval","in_control":null`, "user", "status")
	g.open("day").shows("CONTROL").cmd.Process.Kill()
	g.until("paused", func(s *sessions.Snapshot) bool { return s.State == sessions.Paused && len(s.Roster.Users) == 0 })
	g.expect(0, `"state":"paused","reason":"day was cut off while in control"`, "user", "status")
}

func TestAViewerPressingEveryKeyChangesNothing(t *testing.T) {
	t.Parallel()
	g := serve(t, nil)
	before := g.until("awaiting", awaiting)
	viewer := g.open("user").shows("VIEWER")
	for key := range rune(128) {
		if key != 'q' && key != 3 && key != 27 {
			viewer.press(string(key) + "y\r")
		}
	}
	viewer.press("\x1b[A\x1b[B\x1b[C\x1b[D\x1b[Z\x1b[3~\x1b[5~\x1b[6~\x1bOP\x1b[200~y\x1b[201~\x03")
	viewer.shows("You have left")
	g.until("gone", func(s *sessions.Snapshot) bool { return s.Events != nil && s.Events[len(s.Events)-1].Text == "left" })
	if after := g.until("awaiting", awaiting); after.Next.ID != before.Next.ID || after.Pace != before.Pace {
		t.Errorf("the run changed: %+v", after)
	}
	g.control.Send(sessions.Stop{Interrupt: true})
	g.run.Wait()
	if journal := string(must(os.ReadFile(g.path("run.jsonl")))); strings.Contains(journal, `"who"`) || strings.Contains(journal, `"move"`) {
		t.Errorf("the journal has:\n%s", journal)
	}
}

// freezable is a connection whose reader can be stopped, as by a suspended laptop.
type freezable struct {
	net.Conn
	frozen, done <-chan struct{}
}

func (f freezable) Read(p []byte) (int, error) {
	n, err := f.Conn.Read(p)
	select {
	case <-f.frozen:
		<-f.done
		return 0, io.EOF
	default:
		return n, err
	}
}

func TestAStalledOperatorDelaysNobodyAndLosesControl(t *testing.T) {
	t.Parallel()
	g := serve(t, func(c *sessions.Config, l *limits) {
		c.Budget, l.keepAlive, l.patience = 10, 50*time.Millisecond, 3*time.Second
	})
	frozen := make(chan struct{})
	conn := freezable{must(net.Dial("tcp", g.server.Address().String())), frozen, t.Context().Done()}
	defer conn.Close()
	secure, channels, requests, err := ssh.NewClientConn(conn, "", &ssh.ClientConfig{
		Auth: []ssh.AuthMethod{ssh.PublicKeys(g.signers["day"])}, HostKeyCallback: ssh.FixedHostKey(g.server.hostKey.PublicKey()),
	})
	if err != nil {
		t.Fatal(err)
	}
	showOn(ssh.NewClient(secure, channels, requests), io.Discard)
	g.controlledBy("day")
	close(frozen)
	g.control.Send(sessions.Confirmed{Command: sessions.SetApproval{}})
	g.until("finished", func(s *sessions.Snapshot) bool { return s.State == sessions.Finished })
	g.controlledBy("")
	g.eventually("logged", func() bool { return strings.Contains(g.log.String(), "stopped answering") })
}

func showOn(client *ssh.Client, out io.Writer) {
	session := must(client.NewSession())
	session.Stdout = out
	if err := session.RequestPty("xterm-256color", 40, 120, nil); err != nil {
		panic(err)
	}
	if err := session.Shell(); err != nil {
		panic(err)
	}
}

func TestConnectionsAreLimited(t *testing.T) {
	t.Parallel()
	g := serve(t, func(_ *sessions.Config, l *limits) { l.arrivals, l.connections, l.viewers, l.sessions = 1, 2, 1, 1 })
	silent := must(net.Dial("tcp", g.server.Address().String()))
	defer silent.Close()
	viewer := must(g.dial(ssh.PublicKeys(g.signers["user"])))
	silent.SetDeadline(time.Now().Add(runLimits.handshake / 2))
	if _, err := io.ReadAll(silent); err != nil {
		t.Errorf("the silent connection kept its place: %v", err)
	}
	must(viewer.NewSession())
	if _, err := viewer.NewSession(); err == nil {
		t.Error("a session past the limit was opened")
	}
	g.expect(sshFailed, "the server is full", "user", "status")
	g.open("day").shows("IN CONTROL")
	g.expect(sshFailed, "the server is full", "night", "status")
}

func TestTheHandshakeIsTimed(t *testing.T) {
	t.Parallel()
	g := serve(t, func(_ *sessions.Config, l *limits) { l.handshake = 50 * time.Millisecond })
	silent := must(net.Dial("tcp", g.server.Address().String()))
	defer silent.Close()
	silent.SetDeadline(time.Now().Add(time.Minute))
	if _, err := io.ReadAll(silent); err != nil {
		t.Errorf("the silent connection was kept: %v", err)
	}
}

func TestEachScreenSuitsItsTerminal(t *testing.T) {
	t.Parallel()
	g := serve(t, nil)
	g.until("awaiting", awaiting)
	isASCII := func(text string) bool { return !strings.ContainsFunc(text, func(r rune) bool { return r > 127 }) }
	for env, want := range map[string]struct{ ascii, colour bool }{
		"LANG=de_CH.UTF-8": {false, true}, "LANG=C": {true, true}, "VERNIER_ASCII=1": {true, true}, "NO_COLOR=yes": {false, false},
	} {
		out := g.open("user", "-oSetEnv="+env).shows("leave").out.String()
		if isASCII(out) != want.ascii || strings.Contains(out, "38;5;") != want.colour {
			t.Errorf("with %s, want %+v: %q", env, want, out)
		}
	}
	if size := runLimits.window(1<<32-1, 0); size.Width != 500 || size.Height != 24 {
		t.Errorf("an absurd window is drawn at %v", size)
	}
}

func TestAnIdleScreenSendsNothing(t *testing.T) {
	t.Parallel()
	g := serve(t, nil)
	day := g.open("day").shows("approve")
	sent, since := 0, time.Now()
	g.eventually("silent for two seconds", func() bool {
		if n := len(day.out.String()); n != sent {
			sent, since = n, time.Now()
		}
		return time.Since(since) > 2*time.Second
	})
}
