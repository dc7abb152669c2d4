package query_test

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query"
	"github.com/armp/armp/internal/model/query/budget"
)

var (
	errNoTime   = errors.New("no more time")
	errNoMemory = errors.New("no more memory")
)

// within returns options with a budget. Time is counted in the meter's pauses, of which there is one for each few thousand values.
func within(bytes, pauses int) query.Options {
	options := usual
	options.Meter = budget.New(func(total int) error {
		if total > bytes {
			return errNoMemory
		}
		return nil
	}, func() error {
		if pauses--; pauses < 0 {
			return errNoTime
		}
		return nil
	})
	return options
}

const (
	plenty = 1 << 30
	// endless has a million million rows, and many has ninety thousand.
	endless = `WITH range(1, 1000) AS l UNWIND l AS a UNWIND l AS b UNWIND l AS c UNWIND l AS d `
	many    = `WITH range(1, 300) AS l UNWIND l AS a UNWIND l AS b `
)

func TestARunawayIsStoppedByItsTime(t *testing.T) {
	for _, text := range []string{
		endless + `RETURN count(*)`,
		endless + `WITH a WHERE d < 0 RETURN a`,
		endless + `RETURN a SKIP 1000000000000`,
		endless + `RETURN a ORDER BY a LIMIT 1`,
		endless + `RETURN DISTINCT 1`,
		`RETURN COUNT { ` + endless + `RETURN a }`,
		`WITH range(1, 1000) AS l RETURN any(a IN l WHERE any(b IN l WHERE any(c IN l WHERE any(d IN l WHERE a + b + c + d < 0))))`,
		`WITH range(1, 1000) AS l RETURN reduce(s = 0, a IN l | reduce(t = s, b IN l | reduce(u = t, c IN l | u + 1)))`,
	} {
		_, err := ask(t, house(), text, within(plenty, 20))
		assert.ErrorIs(t, err, errNoTime, text)
	}
}

func TestASortIsStoppedMidway(t *testing.T) {
	const rows = many + `WITH a * b * 7919 % 10007 AS x `
	_, err := ask(t, house(), rows+`RETURN count(x)`, within(plenty, 200))
	require.NoError(t, err)
	_, err = ask(t, house(), rows+`ORDER BY x RETURN count(x)`, within(plenty, 200))
	assert.ErrorIs(t, err, errNoTime)
}

func TestARunWithNoMeterEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	err := compile(t, endless+`RETURN d`).Run(ctx, house(), usual, func([]byte) error {
		cancel()
		return nil
	})
	assert.ErrorIs(t, err, context.Canceled)
}

func TestWorkStopsOnceTheAnswerIsKnown(t *testing.T) {
	for text, want := range map[string]string{
		endless + `RETURN d LIMIT 2`:            `[1] [2]`,
		endless + `RETURN DISTINCT c LIMIT 2`:   `[1] [2]`,
		endless + `RETURN d ORDER BY d LIMIT 0`: ``,

		`UNWIND [1, 2, 3] AS n RETURN EXISTS { ` + endless + `WITH DISTINCT d ORDER BY d WHERE d = n }`: `[true] [true] [true]`,
		`UNWIND [1, 2, 3] AS n RETURN COUNT { ` + endless + `WITH d WHERE d > n RETURN d LIMIT 5 }`:     `[5] [5] [5]`,
		`WITH range(1, 30000) AS l UNWIND range(1, 100) AS n RETURN DISTINCT any(x IN l WHERE x = n)`:   `[true]`,
		`UNWIND range(1, 5000) AS n RETURN max(n + COUNT { UNWIND range(1, 5000) AS x RETURN x })`:      `[10000]`,
		`WITH range(1, 30000) AS l UNWIND l AS n WITH n WHERE n * 2 IN l RETURN count(*)`:               `[15000]`,
	} {
		rows, err := ask(t, house(), text, within(plenty, 150))
		assert.NoError(t, err, text)
		assert.Equal(t, want, rows, text)
	}
}

func TestWhatIsKeptIsCharged(t *testing.T) {
	for _, text := range []string{
		many + `RETURN a ORDER BY b`,
		many + `RETURN DISTINCT a, b`,
		many + `RETURN a, b, count(*)`,
		many + `RETURN size(collect(a))`,
		many + `RETURN a, b UNION RETURN 1 AS a, 1 AS b`,
		`WITH range(1, 300) AS l RETURN size([a IN l | [b IN l | a + b]])`,
		`RETURN size(reduce(s = 'x', i IN range(1, 24) | s + s))`,
		`RETURN [{text: reduce(s = '\u0001', i IN range(1, 18) | s + s)}]`,
		`RETURN reduce(l = [1], i IN range(1, 20) | [l, l])`,
		`MATCH (m {entityId: 'm1'}) RETURN [i IN range(1, 8000) | m]`,
	} {
		_, err := ask(t, house(), text, within(1<<20, plenty))
		assert.ErrorIs(t, err, errNoMemory, text)
	}
}

func TestWhatIsNotKeptDoesNotAddUp(t *testing.T) {
	for _, text := range []string{
		many + `RETURN sum(size([a, b, toString(a * b)]))`,
		many + `RETURN a, b ORDER BY a * b DESC LIMIT 10`,
		many + `RETURN sum(size([x IN [a, b] | x]))`,
		many + `RETURN sum(COUNT { UNWIND [a, b] AS x WITH DISTINCT x ORDER BY x RETURN x, count(*) })`,
		`RETURN [{text: reduce(s = 'x', i IN range(1, 18) | s + s)}]`,
		`RETURN size(reduce(l = [], x IN range(1, 1000) | l + x))`,
		`WITH range(1, 1000) AS l UNWIND l AS x WITH l, x ORDER BY -x RETURN sum(l[x - 1])`,
	} {
		_, err := ask(t, house(), text, within(2<<20, plenty))
		assert.NoError(t, err, text)
	}
}
