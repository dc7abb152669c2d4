package tracing_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/base/tracing"
)

func TestStepAllocatesNothingWithoutATrace(t *testing.T) {
	ctx := t.Context()
	assert.Zero(t, testing.AllocsPerRun(100, func() { tracing.Step(ctx, "step")() }))
}
