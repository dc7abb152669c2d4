// Package test holds black-box tests: they reach armp only as its users do.
package test

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"testing"

	"github.com/armp/armp/internal/testkit"
)

// armpBinary is the program under test, outside the checkout.
var armpBinary string

func TestMain(m *testing.M) {
	// The tests mostly wait for servers, so a small machine can run more than it has cores, unless they
	// are at their long sizes. -parallel overrides this.
	_ = flag.Set("test.parallel", strconv.Itoa(max(runtime.GOMAXPROCS(0), testkit.Size(4, 2)))) // It is a number.
	dir, err := os.MkdirTemp("", "armp-test-")
	if err == nil {
		armpBinary = filepath.Join(dir, "armp")
		err = build(armpBinary)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "build armp:", err)
		os.Exit(1)
	}
	testkit.Main(m, func() error { return os.RemoveAll(dir) })
}

// build gives the program the race detector if the tests have it.
func build(output string) error {
	args := []string{"build", "-o", output}
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		args = append(args, "-race")
	}
	cmd := exec.Command("go", append(args, "../cmd/armp")...)
	cmd.Stdout, cmd.Stderr = os.Stderr, os.Stderr
	return cmd.Run()
}
