package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/child"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/replica"
)

const edgeListHeader = "sourceType,sourceId,relationType,targetType,targetId\n"

// edgeList is an estate as a CSV file.
type edgeList struct {
	*estate.Estate
	path string
}

func (b *bench) newEdgeList(e *estate.Estate) (edgeList, error) {
	path, err := b.writeFile(fmt.Sprint("edges-", e.Size(), ".csv"), func(w io.Writer) error {
		_, err := io.WriteString(w, edgeListHeader+strings.Join(linesOf(e), ""))
		return err
	})
	return edgeList{e, path}, err
}

func linesOf(e *estate.Estate) (lines []string) {
	for link := range e.Links() {
		lines = append(lines, strings.Join([]string{link.Source.Type, link.Source.ID, link.Type, link.Target.Type, link.Target.ID}, ",")+"\n")
	}
	return lines
}

// writeFile syncs the file, which the system would otherwise write out during some round.
func (b *bench) writeFile(name string, write func(io.Writer) error) (path string, _ error) {
	file, err := os.Create(filepath.Join(b.dir, name)) //nolint:gosec // The path is the benchmark's own.
	if err != nil {
		return "", err
	}
	buffered := bufio.NewWriter(file)
	return file.Name(), cmp.Or(write(buffered), buffered.Flush(), file.Sync(), file.Close())
}

// importTo runs "armp import", which must add so many relations and leave the tenant at that revision.
func (l edgeList) importTo(ctx context.Context, r *replica.Replica, linked int, revision int64) (child.Outcome, error) {
	var result relations.ImportResult
	outcome, err := r.Run(ctx, l.Tenant, &result, "import", l.path)
	if err == nil && (result.Linked != int64(linked) || result.Changed != (linked > 0) || result.Revision != revision) {
		err = fmt.Errorf("the import should link %d and leave revision %d, but printed %s", linked, revision, outcome.Output)
	}
	return outcome, err
}

// exportFrom runs "armp export", which must write the same lines, sorted.
func (l edgeList) exportFrom(ctx context.Context, r *replica.Replica) (child.Outcome, error) {
	path := l.path + ".exported.csv"
	outcome, err := r.Run(ctx, l.Tenant, new(relations.ExportResult), "export", "--output", path)
	if err != nil {
		return outcome, err
	}
	got, err := os.ReadFile(path) //nolint:gosec // The path is the benchmark's own.
	want := edgeListHeader + strings.Join(slices.Sorted(slices.Values(linesOf(l.Estate))), "")
	if err == nil && !bytes.Equal(got, []byte(want)) {
		err = fmt.Errorf("the export has %d bytes, not %d, or other ones: %.300q", len(got), len(want), got)
	}
	return outcome, cmp.Or(err, os.Remove(path))
}

// checkStored counts the rows in the table itself.
func (l edgeList) checkStored(ctx context.Context, i *replica.Instance) error {
	var count int
	err := i.Pool.QueryRow(ctx, `SELECT count(*) FROM relations WHERE tenant_id = $1`, l.Tenant).Scan(&count)
	if err == nil && count != l.Size() {
		err = fmt.Errorf("%d relations are stored, not %d", count, l.Size())
	}
	return err
}
