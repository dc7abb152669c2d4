// Package filetest reads files as an import does, for the tests of formats. It needs no server.
package filetest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/detect"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/testkit/fuzzkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// EdgeHeader is that of an edge list.
const EdgeHeader = "sourceType,sourceId,relationType,targetType,targetId"

// Options are those of an import, and the tenant that it goes into.
type Options struct {
	Delimiter, Encoding, Decimal, Sheet, Format string
	Mapping, Remembered                         *relations.Mapping
	// Tenant is empty if it is nil. [TenantOf] makes one.
	Tenant model.Reader
}

// TenantOf returns what some changes make of an empty tenant.
func TenantOf(t testing.TB, changes ...relations.Change) model.Reader {
	t.Helper()
	tenant, err := reference.Tenant{}.Apply(changes)
	require.NoError(t, err)
	commit := reference.Tenant{}.CommitTo(tenant)
	// CommitTo knows only the entities of the random tests.
	commit.Records = nil
	for _, entity := range slices.SortedFunc(maps.Keys(tenant.Records), relations.Entity.Compare) {
		record, _ := tenant.Get(entity)
		commit.Records = append(commit.Records, record)
	}
	editor := memory.Empty().EditAll()
	_, err = editor.Apply(&commit)
	require.NoError(t, err)
	return editor.Finish(commit.Version)
}

// Reading is what came of a file's good rows.
type Reading struct {
	Changes []relations.Change
	// Lines has that of each change.
	Lines    []int
	Warnings []string
	Traits   formats.Traits
}

// Open opens a file that has some content.
func Open(ctx context.Context, content string, o Options) (*detect.File, error) {
	return detect.Open(ctx, strings.NewReader(content), int64(len(content)), detect.Options{
		FileOptions: relations.FileOptions{Delimiter: o.Delimiter, Encoding: o.Encoding, Decimal: o.Decimal, Sheet: o.Sheet, Format: o.Format},
		Mapping:     o.Mapping, Remembered: o.Remembered,
		ReadTenant: func(use func(context.Context, model.Reader) error) error {
			return use(ctx, cmp.Or(o.Tenant, model.Reader(memory.Empty())))
		},
	})
}

// Read also returns the file's fault, or its problems.
func Read(ctx context.Context, content string, o Options) (reading Reading, _ error) {
	file, err := Open(ctx, content, o)
	if err != nil {
		return reading, err
	}
	if o.Tenant == nil {
		o.Tenant = memory.Empty()
	}
	var report formats.Report
	err = file.Read(ctx, o.Tenant, &report, func(line int, change relations.Change) error {
		reading.Changes, reading.Lines = append(reading.Changes, change), append(reading.Lines, line)
		return nil
	})
	reading.Warnings, reading.Traits = file.Warnings(&report), file.Traits()
	return reading, cmp.Or(err, report.Problems.Err())
}

// Described returns each change as a short line.
func (r Reading) Described() (lines []string) {
	for _, c := range r.Changes {
		subject := c.Entity().String()
		switch link := c.Link(); {
		case c.SourceID != "":
			subject = fmt.Sprint(link.Source, " ", link.Type, " ", link.Target)
		case c.Op == relations.OpDeclare:
			subject = strings.Join(append([]string{c.Declaration().Name()}, c.Extends...), " ")
		case c.AssetType != "":
			subject += " (" + c.AssetType + ")"
		}
		lines = append(lines, strings.TrimSpace(fmt.Sprintf("%s %s %s", c.Op, subject, string(c.Properties))))
	}
	return lines
}

// MustRead returns each change of a good file as a short line.
func MustRead(t testing.TB, content string, o Options) []string {
	t.Helper()
	reading, err := Read(t.Context(), content, o)
	require.NoError(t, err)
	return reading.Described()
}

// Warnings returns those of a good file.
func Warnings(t testing.TB, content string, o Options) []string {
	t.Helper()
	reading, err := Read(t.Context(), content, o)
	require.NoError(t, err)
	return reading.Warnings
}

// Refusal returns the message with which a file is refused.
func Refusal(t testing.TB, content string, o Options, code relations.Code) string {
	t.Helper()
	_, err := Read(t.Context(), content, o)
	require.ErrorIs(t, err, code)
	return err.Error()
}

// RequireReadOrRefused is what any content must come to, in bounded memory. It is for fuzzing.
func RequireReadOrRefused(t *testing.T, content string, o Options) {
	t.Helper()
	var reading Reading
	var err error
	fuzzkit.BoundAllocation(t, []byte(content), func() { reading, err = Read(t.Context(), content, o) })
	if err != nil {
		require.True(t, errors.Is(err, relations.ErrInvalid) || errors.Is(err, relations.ErrTooLarge), "%v", err)
		require.NotContains(t, err.Error(), "\x1b")
	}
	for _, change := range reading.Changes {
		if change.Op == plan.OpMention {
			change.Op = relations.OpClear // No request can have a mention, but a clear has the same fields.
		}
		normalized, err := change.Normalize()
		require.NoError(t, err)
		require.Equal(t, normalized, change)
	}
}

// EachOf gives some changes to a writer.
func EachOf(changes ...relations.Change) func(func(relations.Change) error) error {
	return func(visit func(relations.Change) error) error {
		for _, change := range changes {
			if err := visit(change); err != nil {
				return err
			}
		}
		return nil
	}
}

// Benchmark opens and reads a good file, and drops its changes.
func Benchmark(b *testing.B, content string) {
	b.Helper()
	b.SetBytes(int64(len(content)))
	for b.Loop() {
		file, err := Open(b.Context(), content, Options{})
		require.NoError(b, err)
		require.NoError(b, file.Read(b.Context(), memory.Empty(), &formats.Report{}, func(int, relations.Change) error { return nil }))
	}
}
