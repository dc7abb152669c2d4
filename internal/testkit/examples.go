package testkit

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"testing"
)

// Examples stands in for a test where there is none, so that runnable examples can
// have servers. It has only the methods that takes. [Main] runs its cleanups.
var Examples testing.TB = &examples

var examples exampleTB

type exampleTB struct {
	testing.TB
	cleanups []func()
}

func (*exampleTB) Helper()                           {}
func (*exampleTB) Context() context.Context          { return context.Background() }
func (*exampleTB) Output() io.Writer                 { return os.Stderr }
func (*exampleTB) Error(args ...any)                 { panic(fmt.Sprint(args...)) }
func (*exampleTB) Fatal(args ...any)                 { panic(fmt.Sprint(args...)) }
func (*exampleTB) Errorf(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }
func (*exampleTB) Fatalf(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }
func (e *exampleTB) Cleanup(cleanup func())          { e.cleanups = append(e.cleanups, cleanup) }

func (e *exampleTB) TempDir() string {
	dir, err := os.MkdirTemp("", "armp-example-")
	if err != nil {
		panic(err)
	}
	e.Cleanup(func() { _ = os.RemoveAll(dir) }) // It is only a temporary folder.
	return dir
}

func (e *exampleTB) cleanUp() {
	for _, cleanup := range slices.Backward(e.cleanups) {
		cleanup()
	}
}
