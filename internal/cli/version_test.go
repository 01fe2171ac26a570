package cli

import (
	"runtime/debug"
	"testing"
)

func TestTheVersionNamesTheCommitWhereItIsKnown(t *testing.T) {
	const commit, pseudo = "0123456789abcdef0123456789abcdef01234567", "v0.0.0-20260102030405-0123456789ab"
	for _, c := range []struct{ module, commit, modified, want string }{
		{"", "", "", "(devel)"},
		{"(devel)", "", "", "(devel)"},
		{"(devel)", commit, "true", "(devel) 0123456789ab+dirty"},
		{pseudo, "", "", pseudo},
		{pseudo + "+dirty", commit, "true", pseudo + "+dirty"},
		{"v1.2.3", "", "", "v1.2.3"},
		{"v1.2.3", commit, "false", "v1.2.3 0123456789ab"},
		{"v1.2.3+dirty", commit, "true", "v1.2.3 0123456789ab+dirty"},
	} {
		settings := []debug.BuildSetting{{Key: "vcs.revision", Value: c.commit}, {Key: "vcs.modified", Value: c.modified}}
		got := versionOf(&debug.BuildInfo{Main: debug.Module{Version: c.module}, Settings: settings})
		if got != c.want {
			t.Errorf("%+v gives %q", c, got)
		}
	}
}
