package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestItRunsAgainAndAgain(t *testing.T) {
	url := armptest.Start(t).NATSURL
	for range 2 {
		var out strings.Builder
		require.NoError(t, run(t.Context(), url, &out))
		assert.Equal(t, "found ENDPOINT/t-7: {\"battery\":17}\nENDPOINT/t-7 appeared\nENDPOINT/t-7 disappeared\n", out.String())
	}
}
