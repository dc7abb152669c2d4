// Package querytest holds the query engine to the naive evaluator, on random queries. It needs no server.
package querytest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/testkit/naive"
	"github.com/armp/armp/internal/testkit/randomquery"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// Rows compiles and runs a query. A panic is returned as an error, so that a test can say which query it was.
func Rows(ctx context.Context, reader model.Reader, q randomquery.Query, meter *budget.Meter) (rows []string, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	compiled, err := query.Compile(q.Text)
	if err != nil {
		return nil, err
	}
	err = compiled.Run(ctx, reader, query.Options{Parameters: q.Parameters, Meter: meter}, func(row []byte) error {
		rows = append(rows, string(row))
		return nil
	})
	return rows, err
}

// Budget returns a meter that counts work and not time, so that a query always fares the same.
func Budget(maxBytes, maxPaces int) *budget.Meter {
	within := func(used, limit int, unit string) error {
		if used > limit {
			return relations.Errorf(relations.ErrTooLarge, "the query takes over %d %s", limit, unit)
		}
		return nil
	}
	paces := 0
	return budget.New(func(total int) error { return within(total, maxBytes, "bytes") }, func() error {
		paces++
		return within(paces, maxPaces, "paces")
	})
}

// Check draws queries about a tenant, until some number of them have had a naive answer with rows. That takes about twice as many.
// Each reader must give the naive answer where there is one, and all must give the same rows in the same order.
// If any query fails, it ends the test and shows the shortest that did.
func Check(t *testing.T, rng *rand.Rand, tenant reference.Tenant, readers map[string]model.Reader, count int) {
	t.Helper()
	graph, entities := naive.NewGraph(tenant), tenant.Entities()
	maxSteps := 20_000 + 100*len(entities)
	// From left to right is now and then by far the luckier order, but not often.
	runawaysLeft := 1 + count/10
	var shortest randomquery.Query
	var failure error
	for count > 0 {
		q := randomquery.New(rng, entities)
		want, err := graph.Ask(q.Text, q.Parameters, maxSteps)
		switch {
		case errors.Is(err, naive.ErrTooMuchWork):
			continue
		case errors.Is(err, naive.ErrOpen), errors.Is(err, naive.ErrFault) && q.MayFail:
			err = compare(t.Context(), readers, q, nil)
		case err == nil:
			count -= min(want.Len, 1)
			err = compare(t.Context(), readers, q, &want)
		}
		if errors.Is(err, relations.ErrTooLarge) && runawaysLeft > 0 {
			runawaysLeft--
		} else if err != nil && (failure == nil || len(q.Text) < len(shortest.Text)) {
			shortest, failure = q, err
		}
	}
	if failure != nil {
		t.Fatalf("%s\n\n%v\n\nthe tenant:\n%s", shortest, failure, firstLines(describe(tenant)))
	}
}

// compare holds the readers to one another, and to an answer unless that is nil.
func compare(ctx context.Context, readers map[string]model.Reader, q randomquery.Query, want *naive.Answer) error {
	var first string
	var firstRows []string
	for _, name := range slices.Sorted(maps.Keys(readers)) {
		rows, err := Rows(ctx, readers[name], q, Budget(256<<20, 500))
		switch {
		case q.MayFail && errors.Is(err, relations.ErrInvalidQuery):
			// The others must fail too, and in the same words.
			rows = []string{err.Error()}
		case err != nil:
			return fmt.Errorf("%s: %w", name, err)
		case first == "" && want != nil:
			if err := want.Check(rows); err != nil {
				return fmt.Errorf("%s: %w\ngot:\n%s\nwant:\n%s", name, err, firstLines(rows), firstLines(strings.Split(want.String(), "\n")))
			}
		}
		if first != "" && !slices.Equal(rows, firstRows) {
			return fmt.Errorf("the readers differ\n%s:\n%s\n%s:\n%s", first, firstLines(firstRows), name, firstLines(rows))
		}
		first, firstRows = cmp.Or(first, name), rows
	}
	return nil
}

func firstLines(lines []string) string {
	const most = 40
	if len(lines) > most {
		lines = append(lines[:most:most], fmt.Sprintf("and %d more", len(lines)-most))
	}
	return strings.Join(lines, "\n")
}

func describe(tenant reference.Tenant) (lines []string) {
	for _, entity := range tenant.Entities() {
		lines = append(lines, fmt.Sprintf("%s %s %s", entity, tenant.Records[entity].AssetType, tenant.Records[entity].Properties))
	}
	for _, link := range slices.SortedFunc(maps.Keys(tenant.Links), relations.Link.Compare) {
		lines = append(lines, fmt.Sprintf("%s %s", link, tenant.Properties[link]))
	}
	return lines
}
