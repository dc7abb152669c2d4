//go:build long && unix

package deploy

import (
	"net"
	"net/http"
	"net/url"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestComposeFileSuitsTheProgram(t *testing.T) {
	config := tool(t, "docker-compose", "--file=../../deploy/compose.yaml", "config")
	config.Env = append(config.Env, "POSTGRES_PASSWORD=needs/@escaping")
	services := parse(t, run(t, config))[0].at("services")

	natsCheck := services.at("nats.healthcheck.test").words()
	monitor, err := url.Parse(natsCheck[len(natsCheck)-1])
	require.NoError(t, err)
	bus := natsWith(t, services.at("nats.command").words(), monitor.Port())

	postgres, env := startPostgres(t, nil), services.at("postgres.environment")
	postgres.createDatabase(env.text("POSTGRES_DB"), env.text("POSTGRES_USER"), env.text("POSTGRES_PASSWORD"))
	host, port, err := net.SplitHostPort(postgres.address())
	require.NoError(t, err)

	known, toLoopback := programVariables(t), strings.NewReplacer("nats:4222", bus.Addr().String(), "postgres", host)
	armp := func(args ...string) *exec.Cmd {
		cmd := tool(t, armpBinary, args...)
		cmd.Env = append(cmd.Env, "ARMP_OPS_ADDR=127.0.0.1:0", "KAA_POSTGRESQL_PORT="+port)
		for name, value := range services.at("armp.environment").value.(map[string]any) {
			assert.Contains(t, known, name)
			cmd.Env = append(cmd.Env, name+"="+toLoopback.Replace(value.(string)))
		}
		return cmd
	}
	startReplica(t, armp("serve")).await("/readyz", http.StatusOK)
	check := services.at("armp.healthcheck.test").words()
	require.Equal(t, []string{"CMD", "armp"}, check[:2], "the image has no shell")
	run(t, armp(check[2:]...))
}
