package client_test

import (
	"os/exec"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// natsURL is where the examples find a service. With `armp dev`, it would be nats.DefaultURL.
var natsURL = sync.OnceValue(func() string { return armptest.Start(testkit.Examples).NATSURL })

func TestUsersBuildNoServer(t *testing.T) {
	imports, err := exec.Command("go", "list", "-deps", ".").Output()
	require.NoError(t, err)
	assert.Contains(t, string(imports), "nats-io/nats.go")
	assert.NotContains(t, string(imports), "pgx")
	assert.NotContains(t, string(imports), "nats-server")
}
