package cli

import (
	"runtime/debug"
	"strings"
)

// releaseVersion is set by packaging/build.sh, through the linker.
var releaseVersion string

func version() string {
	if releaseVersion != "" {
		return releaseVersion
	}
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return unknownVersion
	}
	return versionOf(info)
}

const (
	// unknownVersion is Go's own word for it.
	unknownVersion = "(devel)"
	// commitDigits is as many as a module's pseudo-version has.
	commitDigits = 12
)

// versionOf is the module's version, followed by the commit if Go recorded one that the version does not name.
func versionOf(info *debug.BuildInfo) string {
	var commit, dirty string
	for _, setting := range info.Settings {
		switch {
		case setting.Key == "vcs.revision":
			commit = setting.Value[:min(len(setting.Value), commitDigits)]
		case setting.Key == "vcs.modified" && setting.Value == "true":
			dirty = "+dirty"
		}
	}
	module := info.Main.Version
	if module == "" {
		module = unknownVersion
	}
	if strings.Contains(module, commit) {
		return module
	}
	return strings.TrimSuffix(module, dirty) + " " + commit + dirty
}
