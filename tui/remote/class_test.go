package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/charmbracelet/x/vt"
	"golang.org/x/crypto/ssh"

	"github.com/vernier/vernier/tui/learn"
)

// holdClass starts a classroom whose lecturers are day and night, and whose listed student is user. End ends it.
func holdClass(t testing.TB, withCode bool) (g *rig, end func()) {
	if _, err := exec.LookPath("ssh"); err != nil {
		t.Skip("this test needs the OpenSSH client: install openssh-client")
	}
	g = newRig(t)
	g.server = must(ListenForClass(g.config(), withCode))
	g.server.limits.recheck = 50 * time.Millisecond
	g.write("known_hosts", fmt.Sprintf("[127.0.0.1]:%d %s", g.server.Address().Port, ssh.MarshalAuthorizedKey(g.server.hostKey.PublicKey())))
	g.write("askpass", "#!/bin/sh\necho \"$CODE\"\n")
	os.Chmod(g.path("askpass"), 0o700)
	ctx, cancel := context.WithCancel(context.Background())
	var serving sync.WaitGroup
	serving.Go(func() { g.server.ServeClass(ctx, learn.NewClass(learn.Invitation{Code: g.server.Code()})) })
	end = func() { cancel(); serving.Wait() }
	t.Cleanup(end)
	return g, end
}

// withCode is the real client, with a key that is not listed, and a person who types a code each time that it asks.
func (g *rig) withCode(code string, args ...string) *exec.Cmd {
	cmd := g.ssh("stranger", args...)
	cmd.Args = slices.DeleteFunc(cmd.Args, func(arg string) bool { return arg == "-oBatchMode=yes" })
	cmd.Env = append(cmd.Env, "SSH_ASKPASS_REQUIRE=force", "SSH_ASKPASS="+g.path("askpass"), "CODE="+code)
	return cmd
}

// displays waits for text to stand on the screen, as a terminal of 80 by 24 has it.
func (s *screen) displays(text string) *screen {
	s.rig.Helper()
	terminal, seen := vt.NewEmulator(80, 24), 0
	defer terminal.InputPipe().(io.Closer).Close()
	go io.Copy(io.Discard, terminal) // its answers to queries
	s.rig.eventually("displayed: "+text, func() bool {
		sent := s.out.String()
		terminal.WriteString(sent[seen:])
		seen = len(sent)
		return strings.Contains(terminal.String(), text)
	})
	return s
}

func TestAClassByKeyAndByCode(t *testing.T) {
	g, end := holdClass(t, true)
	lecturer := g.open("day").displays("how to join")
	listed := g.open("user").displays("Following")
	guest := g.start(g.withCode(strings.ToUpper(strings.Replace(g.server.Code(), "-", " ", 1)), "-tt")).displays("Following")
	lecturer.press("9")
	guest.displays("lengthscale")
	lecturer.press("c")
	guest.displays("Your answer?").press("\r")
	guest.displays("Sent")
	lecturer.press("\r")
	listed.displays("Digits count the class's 1 answer")

	g.write("viewers", "")
	listed.shows("the key is no longer listed")
	end()
	if guest.shows("The class has ended.").cmd.Wait(); guest.cmd.ProcessState.ExitCode() != 0 {
		t.Errorf("the student with the code left with status %d", guest.cmd.ProcessState.ExitCode())
	}
	if log := g.log.String(); strings.Contains(log, g.server.Code()) || !strings.Contains(log, "logged in with the code") {
		t.Errorf("the log is\n%s", log)
	}
}

func TestWrongCodesAreRefusedAndThenNotLookedAt(t *testing.T) {
	g, _ := holdClass(t, true)
	g.server.code.perAddress = allowance{burst: 4, every: time.Hour}
	try := func(code string) string {
		out, _ := g.withCode(code, "id").CombinedOutput()
		return string(out)
	}
	if out := try("aaaa-aaaa"); strings.Count(out, "that is not the class's code") != 3 || !strings.Contains(out, "Permission denied") {
		t.Errorf("three wrong codes gave %q", out)
	}
	if out := try(g.server.Code()); !strings.Contains(out, "has no commands") {
		t.Errorf("the right code gave %q", out)
	}
	try("")
	if out := try(g.server.Code()); !strings.Contains(out, "too many wrong codes") || strings.Contains(out, "has no commands") {
		t.Errorf("the right code, after four wrong ones, gave %q", out)
	}
	g.expect(2, "has no commands", "user", "id")
}

func TestTheRateOfGuesses(t *testing.T) {
	// Each of 1, or of 1,000, addresses guesses as fast as it can for an hour.
	for addresses, most := range map[int]int{1: 20 + 3600/3, 1000: 200 + 3600*5} {
		c, start, looked := newCode(), time.Now(), 0
		for i := range 36000 {
			from := &net.TCPAddr{IP: net.ParseIP(fmt.Sprintf("2001:db8:%x::%x", i%addresses, i))}
			if errors.Is(c.check("wrong", from, start.Add(time.Duration(i)*100*time.Millisecond)), errWrongCode) {
				looked++
			}
		}
		if looked > most || looked < most-2 || len(c.clearAt) > 250 {
			t.Errorf("%d addresses got %d guesses, and %d are remembered", addresses, looked, len(c.clearAt))
		}
		if err := c.check(c.text, &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1)}, start.Add(time.Hour+time.Second)); err != nil {
			t.Errorf("a second later, another address is told %v", err)
		}
	}
	if a, b := newCode().text, newCode().text; a == b {
		t.Errorf("two codes are both %s", a)
	}
}

func TestWithoutACodeOnlyKeysGetIn(t *testing.T) {
	g, _ := holdClass(t, false)
	if out, _ := g.withCode("", "id").CombinedOutput(); !strings.Contains(string(out), "Permission denied (publickey)") {
		t.Errorf("a stranger is told %q", out)
	}
}

func TestAClassroomOffersNothingButItsScreen(t *testing.T) {
	g, _ := holdClass(t, true)
	own := g.server.Address().String()
	g.expect(2, "has no commands", "user", "status")
	g.expect(2, "has no commands", "day", "cat", g.path("host_key"))
	g.expect(2, "needs a terminal", "user", "-T")
	g.expect(255, "subsystem request failed", "user", "-s", "sftp")
	g.expect(255, "Vernier forwards nothing", "user", "-W", own)
	g.expect(255, "remote port forwarding failed", "user", "-N", "-oExitOnForwardFailure=yes", "-R", "127.0.0.1:0:"+own)
}

func TestAStudentReachesNoFile(t *testing.T) {
	g, _ := holdClass(t, true)
	t.Chdir(t.TempDir())
	for _, key := range []string{"user", "day"} {
		s := g.open(key).shows("A sandbox")
		s.press("9")
		s.displays("lengthscale").press("I")
		s.displays("Nothing is saved over ssh").press("f\r\x15`" + g.path("host_key") + "`\r")
		s.displays("The formula knows x, y and pi").press("\x03")
		s.shows("You have left.")
	}
	if files := must(os.ReadDir(".")); len(files) > 0 {
		t.Errorf("the server wrote %v", files)
	}
}

func TestATerminalThatSendsWithoutEndIsDropped(t *testing.T) {
	g, _ := holdClass(t, true)
	s := g.open("user").shows("A sandbox")
	s.press("\x1b[200~" + strings.Repeat("x", 1<<20))
	s.shows("has sent too much")
}
