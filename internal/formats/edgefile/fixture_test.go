package edgefile_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats/edgefile"
	"github.com/armp/armp/relations"
)

const edgeHeader = "sourceType,sourceId,relationType,targetType,targetId"

type options = relations.FileOptions

func open(ctx context.Context, content string, o options) (*edgefile.File, error) {
	return edgefile.Open(ctx, strings.NewReader(content), int64(len(content)), o)
}

// read returns the good rows' changes and lines, and the file's fault or problems.
func read(ctx context.Context, content string, o options) (changes []relations.Change, lines []int, _ error) {
	file, err := open(ctx, content, o)
	if err != nil {
		return nil, nil, err
	}
	var problems edgefile.Problems
	err = file.Read(ctx, &problems, func(line int, change relations.Change) error {
		changes, lines = append(changes, change), append(lines, line)
		return nil
	})
	if err == nil {
		err = problems.Err()
	}
	return changes, lines, err
}

// mustRead returns each change as a short line.
func mustRead(t *testing.T, content string, o options) (described []string) {
	t.Helper()
	changes, _, err := read(t.Context(), content, o)
	require.NoError(t, err)
	for _, c := range changes {
		subject := c.Entity().String()
		if link := c.Link(); c.SourceID != "" {
			subject = fmt.Sprint(link.Source, " ", link.Type, " ", link.Target)
		}
		described = append(described, strings.TrimSpace(fmt.Sprintf("%s %s %s", c.Op, subject, string(c.Properties))))
	}
	return described
}

func refusal(t *testing.T, content string, o options, code relations.Code) string {
	t.Helper()
	_, _, err := read(t.Context(), content, o)
	require.ErrorIs(t, err, code)
	return err.Error()
}

func eachOf(changes ...relations.Change) func(func(relations.Change) error) error {
	return func(visit func(relations.Change) error) error {
		for _, change := range changes {
			if err := visit(change); err != nil {
				return err
			}
		}
		return nil
	}
}
