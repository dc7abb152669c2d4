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

// jobCost is what an import or an export cost.
type jobCost struct {
	child.Outcome
	locked       time.Duration
	serverMemory int64
	statements   []string
}

// importCosts is what each round cost one build. The same file again and the export follow only its last import.
type importCosts struct {
	imports       []jobCost
	again, export jobCost
}

// importRounds is fewer than other works have, since one takes longer than most of them.
func (b *bench) importRounds() int { return max(1, b.rounds/3) }

func (b *bench) measureImport(ctx context.Context) error {
	tenth, err := b.newEdgeList(b.estate)
	if err != nil {
		return err
	}
	whole, err := b.newEdgeList(b.sizes.estateOf(10))
	if err != nil {
		return err
	}
	rowsPath, err := b.writeFile("rows.csv", func(w io.Writer) error { return replica.WriteRows(w, whole.Estate) })
	if err != nil {
		return err
	}

	type turn struct {
		build build
		run   func(*replica.Instance) error
	}
	var copies []time.Duration
	var tenths []jobCost
	var wholes perBuild[importCosts]
	turns := []turn{
		{current, func(i *replica.Instance) error {
			job, err := importAfresh(ctx, i, tenth)
			tenths = append(tenths, job)
			return err
		}},
		{current, func(i *replica.Instance) error {
			began := time.Now()
			err := i.CopyFile(ctx, rowsPath)
			copies = append(copies, time.Since(began))
			return cmp.Or(err, whole.checkStored(ctx, i))
		}},
	}
	for _, build := range b.builds() {
		costs := &wholes[build]
		turns = append(turns, turn{build, func(i *replica.Instance) error {
			job, err := importAfresh(ctx, i, whole)
			costs.imports = append(costs.imports, job)
			if err == nil && len(costs.imports) == b.importRounds() {
				costs.again, costs.export, err = repeatAndExport(ctx, i, whole)
			}
			return err
		}})
	}
	for round := range b.importRounds() {
		for _, t := range rotated(turns, round) {
			if err := b.withScratchInstance(ctx, t.build, t.run); err != nil {
				return fmt.Errorf("%s: %w", t.build, err)
			}
		}
	}

	b.report.Measure(fmt.Sprintf("COPY of %d relations", whole.Size()), median(copies).Seconds(), "s")
	one := b.noteJobCost(fmt.Sprintf("Import of %d relations", tenth.Size()), tenths...)
	b.reportImports(whole, wholes, median(copies), one.Took)
	return nil
}

func (b *bench) reportImports(file edgeList, costs perBuild[importCosts], bareCopy, tenth time.Duration) {
	var medians perBuild[jobCost]
	for _, build := range b.builds() {
		c := costs[build]
		medians[build] = b.noteJobCost(build.label(fmt.Sprintf("Import of %d relations", file.Size())), c.imports...)
		b.noteJobCost(build.label("The same file again"), c.again)
		b.noteJobCost(build.label("Export"), c.export)
		b.report.Notef(build.label("Rounds of the import: %d. The last one's slowest statements: %s."),
			len(c.imports), strings.Join(c.imports[len(c.imports)-1].statements, ", "))
	}
	job := medians[current]
	b.report.Judge("Import: time over COPY's", ratio(job.Took, bareCopy), report.AtMost(2))
	b.report.Judge("Import: time over that of a tenth of the rows", ratio(job.Took, tenth), aboutTenfold)
	b.report.Judge("Import: the client's peak memory, MiB", ratio(job.PeakMemory, 1<<20), report.AtMost(512))
	b.report.Judge("Import: the server's peak memory, MiB", ratio(job.serverMemory, 1<<20), report.AtMost(512))
	b.judgeTime("Import: time", job.Took, medians[baseline].Took)
	b.judgeTime("The same file again: time", costs[current].again.Took, costs[baseline].again.Took)
	b.judgeTime("Export: time", costs[current].export.Took, costs[baseline].export.Took)
}

func importAfresh(ctx context.Context, i *replica.Instance, file edgeList) (jobCost, error) {
	job, err := runJob(ctx, i, func(r *replica.Replica) (child.Outcome, error) { return file.importTo(ctx, r, file.Size(), 1) })
	if err != nil {
		return job, err
	}
	job.statements, err = i.SlowestStatements(ctx)
	return job, cmp.Or(err, file.checkStored(ctx, i))
}

// repeatAndExport takes an instance that has just imported the file.
func repeatAndExport(ctx context.Context, i *replica.Instance, file edgeList) (again, export jobCost, err error) {
	if err := cmp.Or(i.MarkPublished(ctx), vacuumAndCheckpoint(ctx, i.Pool)); err != nil {
		return again, export, err
	}
	again, err = runJob(ctx, i, func(r *replica.Replica) (child.Outcome, error) { return file.importTo(ctx, r, 0, 1) })
	if err == nil {
		export, err = runJob(ctx, i, func(r *replica.Replica) (child.Outcome, error) { return file.exportFrom(ctx, r) })
	}
	return again, export, err
}

// runJob gives a command a replica of its own, so that the peak is the command's and no events follow it.
func runJob(ctx context.Context, i *replica.Instance, command func(*replica.Replica) (child.Outcome, error)) (job jobCost, _ error) {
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

// noteJobCost reports the median of each time and the highest of each peak, and returns them.
func (b *bench) noteJobCost(name string, rounds ...jobCost) (job jobCost) {
	job.Took = medianOf(rounds, func(j jobCost) time.Duration { return j.Took })
	job.locked = medianOf(rounds, func(j jobCost) time.Duration { return j.locked })
	for _, round := range rounds {
		job.PeakMemory, job.serverMemory = max(job.PeakMemory, round.PeakMemory), max(job.serverMemory, round.serverMemory)
	}
	b.report.Measure(name, job.Took.Seconds(), "s")
	b.report.Measure(name+": the tenant's lock is held", job.locked.Seconds(), "s")
	b.report.Measure(name+": the client's peak memory", float64(job.PeakMemory)/(1<<20), "MiB")
	b.report.Measure(name+": the server's peak memory", float64(job.serverMemory)/(1<<20), "MiB")
	return job
}
