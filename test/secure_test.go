//go:build unix

package test

import (
	"slices"
	"syscall"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	// anySecret matches the tests' password or token, a key, an NKey seed and a JWT.
	anySecret = `hunter|PRIVATE KEY|SU[A-Z2-7]{56}|eyJ`
	// lastWords matches the start of the line that says why armp stopped.
	lastWords = `(?m:^armp: |"msg":"cannot serve")`
)

// with adds settings, which override earlier ones.
func (term terminal) with(env ...string) terminal {
	return terminal{term.t, slices.Concat(term.env, env)}
}

// serve returns a replica that is ready.
func (term terminal) serve() *replica {
	term.t.Helper()
	r := launchReplica(term.t, term.env...)
	require.Equal(term.t, `"msg":"ready"`, r.awaitLog(`"msg":"ready"|`+lastWords))
	return r
}

// requireRoundTrip writes below an entity with a command, hears the event, and reads the tree back.
func (term terminal) requireRoundTrip(entity string) {
	term.t.Helper()
	events := term.start(term.armp("events"))
	events.stderr.await("listening")
	term.succeed("link " + entity + " CONTAINS LEAF/below")
	events.stdout.await(entity)
	require.Contains(term.t, term.succeed("tree "+entity).stdout, "LEAF/below")
	require.Equal(term.t, 0, events.stop(syscall.SIGINT))
}

// assertRefused expects serve to stop by itself, and a command to fail, with the same explanation.
func (term terminal) assertRefused(command, want string) {
	term.t.Helper()
	r := launchReplica(term.t, term.env...)
	assert.Equal(term.t, 1, r.awaitExit())
	for _, output := range []string{r.log(), term.fail(command)} {
		assert.Regexp(term.t, lastWords+".*"+want, output)
		assert.NotRegexp(term.t, anySecret, output)
		assert.NotContains(term.t, output, "armp dev")
	}
}
