// Package ioctest runs real Channel Access servers for tests: softIoc, caproto and pcaspy. Each stays on
// loopback, on a port of its own.
package ioctest

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// IOC is a server. It is stopped when its test ends.
type IOC struct {
	// Env keeps a client's or a server's traffic on loopback, and leads it to this IOC alone.
	Env map[string]string
	// Process is nil while the IOC is stopped.
	Process *os.Process

	t       testing.TB
	program string
	args    []string
	cmd     *exec.Cmd
}

// Require skips the test unless softIoc is on the PATH. VERNIER_TEST_EPICS=require makes that a failure.
func Require(t testing.TB) {
	t.Helper()
	if _, err := exec.LookPath("softIoc"); err != nil {
		lacks(t, "softIoc is not on the PATH")
	}
}

func lacks(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("VERNIER_TEST_EPICS") == "require" {
		t.Fatal(what)
	}
	t.Skip(what + ": see Checks in docs/architecture.md")
}

// serving is what softIoc prints once it serves.
const serving = "All initialization complete"

// Start serves a database. Access, unless empty, is the text of an access security file.
func Start(t testing.TB, database, access string) *IOC {
	t.Helper()
	Require(t)
	ioc := &IOC{t: t, Env: Loopback(t), program: "softIoc"}
	dir := t.TempDir()
	for _, file := range [][2]string{{"-a", access}, {"-d", database}} {
		if file[1] == "" {
			continue
		}
		path := filepath.Join(dir, "file"+file[0])
		if err := os.WriteFile(path, []byte(file[1]+"\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		ioc.args = append(ioc.args, file[0], path)
	}
	t.Cleanup(ioc.Stop)
	ioc.Restart()
	return ioc
}

// pythonPrelude has a script behave as softIoc does: it says when it serves, and ends with its input.
const pythonPrelude = `
import os, socket, sys, threading, time
def attend():
    while socket.socket().connect_ex(("127.0.0.1", int(os.environ["EPICS_CA_SERVER_PORT"]))):
        time.sleep(0.05)
    print("` + serving + `", flush=True)
    os.read(0, 1)
    os._exit(0)
threading.Thread(target=attend, daemon=True).start()
`

// StartPython runs a script that serves channels with a module, caproto or pcaspy. The interpreter is
// VERNIER_TEST_EPICS_PYTHON, or else python3.
func StartPython(t testing.TB, module, script string) *IOC {
	t.Helper()
	Require(t) // for caget and caput
	python := cmp.Or(os.Getenv("VERNIER_TEST_EPICS_PYTHON"), "python3")
	if exec.Command(python, "-c", "import importlib.util as u; assert u.find_spec('"+module+"')").Run() != nil {
		lacks(t, python+" has no "+module)
	}
	ioc := &IOC{t: t, Env: Loopback(t), program: python, args: []string{"-c", pythonPrelude + script}}
	t.Cleanup(ioc.Stop)
	ioc.Restart()
	return ioc
}

// Loopback returns the variables that keep EPICS on loopback, with a port that nobody uses.
func Loopback(t testing.TB) map[string]string {
	// EPICS's tools start a caRepeater, which stays for ever, unless they find its port taken.
	repeater, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { repeater.Close() })
	beacons, port := strconv.Itoa(repeater.LocalAddr().(*net.UDPAddr).Port), freePort(t)
	return map[string]string{
		"EPICS_CA_REPEATER_PORT": beacons, "EPICS_CAS_BEACON_PORT": beacons,
		"EPICS_CA_AUTO_ADDR_LIST": "NO", "EPICS_CA_ADDR_LIST": "127.0.0.1", "EPICS_CA_NAME_SERVERS": "",
		"EPICS_CAS_INTF_ADDR_LIST": "127.0.0.1", "EPICS_CAS_AUTO_BEACON_ADDR_LIST": "NO", "EPICS_CAS_BEACON_ADDR_LIST": "127.0.0.1",
		"EPICS_CA_SERVER_PORT": port, "EPICS_CAS_SERVER_PORT": port,
	}
}

// freePort lies below the ports that the system hands out, so that it stays free during a restart.
func freePort(t testing.TB) string {
	for range 100 {
		port := strconv.Itoa(10000 + rand.N(10000))
		if listener, err := net.Listen("tcp4", "127.0.0.1:"+port); err == nil {
			listener.Close()
			return port
		}
	}
	t.Fatal("there is no free port")
	return ""
}

// Getenv stands for os.Getenv.
func (ioc *IOC) Getenv(name string) string { return ioc.Env[name] }

func (ioc *IOC) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Env = os.Environ()
	for name, value := range ioc.Env {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	return cmd
}

// Restart starts the IOC afresh, with the database's own values, and returns once it serves.
func (ioc *IOC) Restart() {
	ioc.t.Helper()
	ioc.Stop()
	cmd := ioc.command(ioc.program, ioc.args...)
	// The IOC's shell ends with its input, so it does not outlive a test that is killed.
	_, _ = cmd.StdinPipe()
	output, _ := cmd.StdoutPipe()
	cmd.Stderr = cmd.Stdout
	if err := cmd.Start(); err != nil {
		ioc.t.Fatal(err)
	}
	ioc.cmd, ioc.Process = cmd, cmd.Process
	var said strings.Builder
	for lines := bufio.NewScanner(output); lines.Scan(); {
		fmt.Fprintln(&said, lines.Text())
		if strings.Contains(lines.Text(), serving) {
			go io.Copy(io.Discard, output)
			return
		}
	}
	ioc.t.Fatalf("%s did not start:\n%s", ioc.program, &said)
}

// Stop kills the IOC.
func (ioc *IOC) Stop() {
	if ioc.Process != nil {
		ioc.Process.Kill()
		ioc.cmd.Wait()
		ioc.Process = nil
	}
}

// Get reads a channel with EPICS's own client.
func (ioc *IOC) Get(name string) string { return ioc.tool("caget", "-t", "-g", "12", name) }

// Number is Get for a number.
func (ioc *IOC) Number(name string) float64 {
	x, err := strconv.ParseFloat(ioc.Get(name), 64)
	if err != nil {
		ioc.t.Errorf("%s: %v", name, err)
	}
	return x
}

// Put writes a channel with EPICS's own client.
func (ioc *IOC) Put(name, value string) { ioc.tool("caput", "-c", name, value) }

func (ioc *IOC) tool(program string, args ...string) string {
	output, err := ioc.command(program, append([]string{"-w", "20"}, args...)...).Output()
	if err != nil {
		ioc.t.Errorf("%s %v: %v: %s", program, args, err, output)
	}
	lines := strings.Split(strings.TrimSpace(string(output)), "\n")
	return strings.TrimSpace(lines[len(lines)-1])
}
