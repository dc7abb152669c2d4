package app

import "runtime/debug"

// version is set by a release build, with -ldflags -X.
var version string

// Version returns the release, or else what the Go toolchain knows of this build.
func Version() string {
	if version != "" {
		return version
	}
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" && build.Main.Version != "(devel)" {
		return build.Main.Version
	}
	return "devel"
}
