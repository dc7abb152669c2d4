package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/armp/armp/test/bench/internal/child"
	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

// fileJob is what an import or an export cost.
type fileJob struct {
	child.Outcome
	locked       time.Duration
	serverMemory int64
	statements   []string
}

func (b *bench) measureImport(ctx context.Context) error {
	tenth, err := b.newEdgeList(b.estate)
	if err != nil {
		return err
	}
	whole, err := b.newEdgeList(b.sizes.estateOf(10))
	if err != nil {
		return err
	}
	if err := b.raceImports(ctx, tenth, whole); err != nil {
		return err
	}
	return b.withScratchInstance(ctx, func(i *replica.Instance) error { return b.importInCompany(ctx, i, whole) })
}

func (b *bench) raceImports(ctx context.Context, tenth, whole edgeList) error {
	rowsPath, err := b.writeFile("rows.csv", func(w io.Writer) error { return replica.WriteRows(w, whole.Estate) })
	if err != nil {
		return err
	}
	rounds := max(1, b.rounds/3) // One takes longer than most works.
	var copies []time.Duration
	var tenths, wholes []fileJob
	var again, export fileJob
	turns := []func(*replica.Instance) error{
		func(i *replica.Instance) error {
			job, err := importAfresh(ctx, i, tenth)
			tenths = append(tenths, job)
			return err
		},
		func(i *replica.Instance) error {
			began := time.Now()
			err := i.CopyFile(ctx, rowsPath)
			copies = append(copies, time.Since(began))
			return cmp.Or(err, whole.checkStored(ctx, i))
		},
		func(i *replica.Instance) error {
			job, err := importAfresh(ctx, i, whole)
			if wholes = append(wholes, job); err == nil && len(wholes) == rounds {
				again, export, err = repeatAndExport(ctx, i, whole)
			}
			return err
		},
	}
	for round := range rounds {
		for turn := range turns {
			if err := b.withScratchInstance(ctx, turns[(round+turn)%len(turns)]); err != nil {
				return err
			}
		}
	}

	b.report.Measure(fmt.Sprintf("COPY of %d relations", whole.Size()), median(copies).Seconds(), "s")
	one := b.noteFileJob(fmt.Sprintf("Import of %d relations", tenth.Size()), tenths...)
	ten := b.noteFileJob(fmt.Sprintf("Import of %d relations", whole.Size()), wholes...)
	b.noteFileJob("The same file again", again)
	b.noteFileJob("Export", export)
	b.report.Notef("Rounds of the import: %d. The last one's slowest statements: %s.", rounds, strings.Join(wholes[len(wholes)-1].statements, ", "))
	b.report.Judge("Import: time over COPY's", ratio(ten.Took, median(copies)), report.AtMost(3))
	b.report.Judge("Import: time over that of a tenth of the rows", ratio(ten.Took, one.Took), aboutTenfold)
	b.report.Judge("Import: the client's peak memory, MiB", ratio(ten.PeakMemory, 1<<20), report.AtMost(512))
	b.report.Judge("Import: the server's peak memory, MiB", ratio(ten.serverMemory, 1<<20), report.AtMost(512))
	return nil
}

func importAfresh(ctx context.Context, i *replica.Instance, file edgeList) (fileJob, error) {
	job, err := runFileJob(ctx, i, func(r *replica.Replica) (child.Outcome, error) { return file.importTo(ctx, r, file.Size(), 1) })
	if err != nil {
		return job, err
	}
	job.statements, err = i.SlowestStatements(ctx)
	return job, cmp.Or(err, file.checkStored(ctx, i))
}

// repeatAndExport takes an instance that has just imported the file.
func repeatAndExport(ctx context.Context, i *replica.Instance, file edgeList) (again, export fileJob, err error) {
	if err = cmp.Or(i.ForgiveEvents(ctx), settle(ctx, i.Pool)); err != nil {
		return again, export, err
	}
	again, err = runFileJob(ctx, i, func(r *replica.Replica) (child.Outcome, error) { return file.importTo(ctx, r, 0, 1) })
	if err == nil {
		export, err = runFileJob(ctx, i, func(r *replica.Replica) (child.Outcome, error) { return file.exportFrom(ctx, r) })
	}
	return again, export, err
}

// runFileJob gives a command a replica of its own, so that the peak is the command's and no events follow it.
func runFileJob(ctx context.Context, i *replica.Instance, command func(*replica.Replica) (child.Outcome, error)) (job fileJob, _ error) {
	r, err := i.Start(ctx, replica.NoCache)
	if err != nil {
		return job, err
	}
	defer r.Stop()
	var watch errgroup.Group
	done := make(chan struct{})
	watch.Go(func() (err error) {
		job.locked, err = i.LongestLock(ctx, done)
		return err
	})
	job.Outcome, err = command(r)
	job.serverMemory = r.Memory().Peak
	close(done)
	err = cmp.Or(err, watch.Wait())
	return job, err
}

// noteFileJob reports the median of each time and the highest of each peak, and returns them.
func (b *bench) noteFileJob(name string, rounds ...fileJob) (job fileJob) {
	job.Took = medianOf(rounds, func(j fileJob) time.Duration { return j.Took })
	job.locked = medianOf(rounds, func(j fileJob) time.Duration { return j.locked })
	for _, round := range rounds {
		job.PeakMemory, job.serverMemory = max(job.PeakMemory, round.PeakMemory), max(job.serverMemory, round.serverMemory)
	}
	b.report.Measure(name, job.Took.Seconds(), "s")
	b.report.Measure(name+": the tenant's lock is held", job.locked.Seconds(), "s")
	b.report.Measure(name+": the client's peak memory", float64(job.PeakMemory)/(1<<20), "MiB")
	b.report.Measure(name+": the server's peak memory", float64(job.serverMemory)/(1<<20), "MiB")
	return job
}
