package cli

import (
	"runtime/debug"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestInvocationQuotesForItsShell(t *testing.T) {
	v := invocation{
		program:  []string{"/my tools/armp"},
		settings: []setting{{name: "NATS_URLS", value: "nats://127.0.0.1:1"}, {name: "ARMP_TENANT", value: "it's $X"}},
	}
	args := []string{"tree", "ROOM/1"}
	assert.Equal(t, `NATS_URLS=nats://127.0.0.1:1 ARMP_TENANT='it'\''s $X' '/my tools/armp' tree ROOM/1`, v.line(args))

	v.powerShell = true
	assert.Equal(t, `$env:NATS_URLS='nats://127.0.0.1:1'; $env:ARMP_TENANT='it''s $X'; & '/my tools/armp' tree ROOM/1`, v.line(args))
}

func TestNeededSettings(t *testing.T) {
	t.Setenv("ARMP_TEST_OVERRIDDEN", "elsewhere")
	usual := setting{name: "ARMP_TEST_USUAL", value: "a", fallback: "a"}
	unusual := setting{name: "ARMP_TEST_UNUSUAL", value: "b", fallback: "a"}
	overridden := setting{name: "ARMP_TEST_OVERRIDDEN", value: "a", fallback: "a"}
	assert.Equal(t, []setting{unusual, overridden}, neededSettings(usual, unusual, overridden))
}

func TestGoRunIsKnownByItsFolder(t *testing.T) {
	assert.Regexp(t, goRunFolder, "/tmp/go-build123/b001/exe")
	assert.Regexp(t, goRunFolder, "/cache/ab/"+strings.Repeat("ab", 32)+"-d")
	assert.NotRegexp(t, goRunFolder, "/home/go-build/bin")
}

func TestGoRunTarget(t *testing.T) {
	build := &debug.BuildInfo{Path: "example.com/armp/cmd/armp", Main: debug.Module{Path: "example.com/armp", Version: "v1.2.3"}}
	assert.Equal(t, "example.com/armp/cmd/armp", goRunTarget(build), "in a folder of the checkout")
	t.Chdir("../..")
	assert.Equal(t, "./cmd/armp", goRunTarget(build), "at its root")
	build.Main.Sum = "h1:sum"
	assert.Equal(t, "example.com/armp/cmd/armp@v1.2.3", goRunTarget(build), "downloaded")
}
