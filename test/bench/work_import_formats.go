package main

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/child"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/files"
	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

func (b *bench) measureMappedImport(ctx context.Context) error {
	whole := b.sizes.estateOf(10)
	job, err := b.measureFormat(ctx, files.MappedCSV, b.estate, whole)
	if err != nil {
		return err
	}
	bareCopy, err := b.copyMappedRows(ctx, whole)
	if err != nil {
		return err
	}
	b.report.Measure(fmt.Sprintf("COPY of %d records and %d relations", whole.EntityCount(), whole.Size()), bareCopy.Seconds(), "s")
	b.report.Judge(files.MappedCSV.Name+": time over COPY's", ratio(job.Took, bareCopy), report.AtMost(3))
	return nil
}

func (b *bench) measureFormats(ctx context.Context) error {
	for _, format := range files.Others {
		if _, err := b.measureFormat(ctx, format, b.sizes.floorsOf(1), b.sizes.floorsOf(10)); err != nil {
			return fmt.Errorf("%s: %w", format.Name, err)
		}
	}
	return nil
}

// measureFormat returns the cost of the whole.
func (b *bench) measureFormat(ctx context.Context, format files.Format, tenth, whole *estate.Estate) (jobCost, error) {
	small, err := b.importAs(ctx, format, tenth)
	if err != nil {
		return small, err
	}
	large, err := b.importAs(ctx, format, whole)
	if err != nil {
		return large, err
	}
	b.report.Measure(fmt.Sprintf("%s: %d entities", format.Name, tenth.EntityCount()), small.Took.Seconds(), "s")
	b.report.Measure(fmt.Sprintf("%s: %d entities", format.Name, whole.EntityCount()), large.Took.Seconds(), "s")
	b.report.Judge(format.Name+": time over that of a tenth of the file", ratio(large.Took, small.Took), aboutTenfold)
	b.report.Judge(format.Name+": the server's peak memory, MiB", ratio(large.serverMemory, 1<<20), report.AtMost(512))
	return large, nil
}

// importAs imports an estate into a new database. The file is tidy, so a warning is a wrong answer.
func (b *bench) importAs(ctx context.Context, format files.Format, e *estate.Estate) (job jobCost, _ error) {
	path, err := b.writeFile("estate."+format.Extension, func(w io.Writer) error { return format.Write(bufio.NewWriter(w), e) })
	if err != nil {
		return job, err
	}
	records, linked := e.EntityCount(), e.Size()
	if format.HasFacility {
		records, linked = records+1, linked+e.Roots
	}
	var result relations.ImportResult
	err = b.withScratchInstance(ctx, current, func(i *replica.Instance) (err error) {
		job, err = runJob(ctx, i, func(r *replica.Replica) (child.Outcome, error) {
			return r.Run(ctx, e.Tenant, &result, "import", slices.Concat(format.Flags, []string{path})...)
		})
		return err
	})
	if err == nil && (result.RecordsPut != int64(records) || result.Linked != int64(linked) || result.Warnings != nil) {
		err = fmt.Errorf("the import should put %d and link %d, but printed %.1000s", records, linked, job.Output)
	}
	return job, cmp.Or(err, os.Remove(path))
}

func (b *bench) copyMappedRows(ctx context.Context, e *estate.Estate) (took time.Duration, _ error) {
	links, err := b.writeFile("rows.csv", func(w io.Writer) error { return replica.WriteRows(w, e) })
	if err != nil {
		return 0, err
	}
	records, err := b.writeFile("records.csv", func(w io.Writer) error { return replica.WriteRecordRows(w, e, files.Properties) })
	if err != nil {
		return 0, err
	}
	err = b.withScratchInstance(ctx, current, func(i *replica.Instance) error {
		began := time.Now()
		err := cmp.Or(i.CopyFile(ctx, links), i.CopyRecordsFile(ctx, records))
		took = time.Since(began)
		return err
	})
	return took, err
}
