package remote

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/vernier/vernier/sessions/access"
)

func TestABadKeyFileStopsTheStart(t *testing.T) {
	g := newRig(t)
	day := g.line("day")
	for text, want := range map[string]string{
		"":                                       "lists no key",
		"\xff\xfes\x00s\x00":                     "save it as UTF-8",
		"# nobody\n":                             "lists no key",
		day + "\nssh-ed25519 AAAA\n":             "operators:3: this is not a public key",
		`from="10.0.0.1" ` + day:                 `operators:1: the option "from"`,
		"cert-authority " + day:                  `operators:1: the option "cert-authority"`,
		"restrict,pty " + day:                    `operators:1: the option "restrict"`,
		day + g.line("user"):                     "viewers:1: this key is also among the operators'",
		string(must(os.ReadFile(g.path("day")))): "holds a private key",
	} {
		g.write("operators", text)
		if _, err := Listen(g.config()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestAKeyFileThatAnyoneCanChangeIsRefused(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no such modes")
	}
	for _, c := range []struct {
		file, folder os.FileMode
		refused      bool
	}{{0o666, 0o700, true}, {0o600, 0o777, true}, {0o664, 0o775, false}, {0o644, 0o777 | os.ModeSticky, false}} {
		g := newRig(t)
		link := filepath.Join(t.TempDir(), "link")
		if err := errors.Join(os.Chmod(g.path("operators"), c.file), os.Chmod(g.dir, c.folder), os.Symlink(g.path("operators"), link)); err != nil {
			t.Fatal(err)
		}
		for _, path := range []string{g.path("operators"), link} {
			keys, err := keyFiles{{path, access.Operator}}.read()
			_, barred := keys.admit(g.signers["day"].PublicKey())
			if strings.Contains(fmt.Sprint(err), "chmod o-w") != c.refused || (barred != nil) != c.refused {
				t.Errorf("%s at %v in a folder at %v: %v, and a login gave %v", path, c.file, c.folder, err, barred)
			}
		}
	}
}

func TestKeyFilesFromOtherEditors(t *testing.T) {
	g := newRig(t)
	unnamed := strings.TrimSuffix(g.line("night"), " night\n")
	g.write("operators", "\ufeff# shift\r\n  "+strings.ReplaceAll(g.line("day"), "\n", "\x1b[2J\r\n")+unnamed)
	keys := must(keyFiles{{g.path("operators"), access.Operator}}.read())
	day, night := must(keys.admit(g.signers["day"].PublicKey())), must(keys.admit(g.signers["night"].PublicKey()))
	if !strings.HasPrefix(day.Name, "day") || strings.Contains(day.Name, "\x1b") || !strings.HasPrefix(night.Key, night.Name) {
		t.Errorf("the names are %q and %q", day.Name, night.Name)
	}
}

func TestTheHostKeyIsKeptAndPrivate(t *testing.T) {
	path := newRig(t).path("state/host_key")
	if first, second := must(loadHostKey(path)), must(loadHostKey(path)); string(first.PublicKey().Marshal()) != string(second.PublicKey().Marshal()) {
		t.Error("the key changed")
	}
	if runtime.GOOS == "windows" {
		return
	}
	if mode := must(os.Stat(path)).Mode().Perm(); mode != 0o600 {
		t.Errorf("the mode is %o", mode)
	}
	os.Chmod(path, 0o640)
	if _, err := loadHostKey(path); err == nil || !strings.Contains(err.Error(), "chmod 600") {
		t.Errorf("a key that others can read gives %v", err)
	}
}

func TestAnAddressWithoutAHostIsLoopback(t *testing.T) {
	for address, want := range map[string]string{
		":22": "127.0.0.1:22", "22": "127.0.0.1:22", "[::1]:22": "[::1]:22", "0.0.0.0:22": "0.0.0.0:22", "": "", "host": "", ":70000": "",
	} {
		if got, err := fullAddress(address); got != want || (err != nil) != (want == "") {
			t.Errorf("%q gives %q and %v, want %q", address, got, err, want)
		}
	}
}
