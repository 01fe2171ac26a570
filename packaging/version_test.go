// Package packaging holds the scripts that build a release.
package packaging

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestVersionsNameTheCommitAndSortUpwardsForDpkg(t *testing.T) {
	for _, tool := range []string{"bash", "git", "dpkg"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skipf("%s is not installed", tool)
		}
	}
	script, err := filepath.Abs("version.sh")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	shell := func(commands string) string {
		t.Helper()
		cmd := exec.Command("bash", "-ec", commands, script)
		cmd.Dir = dir
		cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + dir, "GIT_COMMITTER_DATE=2026-01-02T03:04:05Z"}
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", commands, err, out)
		}
		return strings.TrimSpace(string(out))
	}
	const commit = "git -c user.name=test -c user.email=test@example.org commit -q --allow-empty -m change"
	shell("git init -q clone")
	last := "0"
	for _, step := range []struct{ change, begins string }{
		{commit, "0.0.0+20260102030405.1.g"},
		{commit, "0.0.0+20260102030405.2.g"},
		{commit, "0.0.0+20260102030405.3.g"},
		{"git tag v0.9.0", "0.9.0+"},
		{commit + "; git tag v1.0.0-rc1", "0.9.0+"},
		{commit + "; git tag v0.10.0", "0.10.0+"},
		{"git worktree add -q ../tree; cd ../tree; " + commit, "0.10.0+20260102030405.6.g"},
		{"cd ../tree; touch new", "0.10.0+20260102030405.6.g"},
	} {
		head, version, _ := strings.Cut(shell("cd clone; "+step.change+`; git rev-parse --short=12 HEAD; "$0"`), "\n")
		if strings.Contains(step.change, "touch") {
			head += "+dirty"
		}
		if !strings.HasPrefix(version, step.begins) || !strings.HasSuffix(version, head) {
			t.Errorf("after %q the version is %s, want %s…%s", step.change, version, step.begins, head)
		}
		shell("dpkg --validate-version " + version + "; dpkg --compare-versions " + last + " lt " + version)
		last = version
	}
}
