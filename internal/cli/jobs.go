package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

func (p *program) jobsCommand() *cobra.Command {
	var wait, cancel bool
	cmd := &cobra.Command{
		Use:   "jobs [ID]",
		Short: "List imports, exports and reverts, or show, follow or cancel one",
		Long: `List the tenant's imports, exports and reverts, newest first, or show one in full.
A job is queued, running, done, failed or cancelled. One that has failed
or been cancelled has changed nothing.`,
		Example: `  armp jobs
  armp jobs 4kq2xzp7wn6d5f7c --wait`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 && !wait && !cancel {
				return p.withService(func(s service) error { return p.listJobs(cmd.Context(), s) })
			}
			if err := takes("ID")(cmd, args); err != nil {
				return err
			}
			if err := wire.CheckID("ID", args[0]); err != nil {
				return usageError{err}
			}
			return p.withService(func(s service) error { return p.showJob(cmd, s, args[0], wait, cancel) }, p.stayConnected()...)
		},
	}
	cmd.Flags().BoolVar(&wait, "wait", false, "wait for the job to end, and fail unless it is done")
	cmd.Flags().BoolVar(&cancel, "cancel", false, "stop the job, unless it has ended")
	return cmd
}

func (p *program) listJobs(ctx context.Context, s service) error {
	list, err := s.Jobs(ctx)
	if err != nil || p.noteIfNone(len(list), s.scope()+" has no jobs") {
		return err
	}
	return p.printJobs(list...)
}

func (p *program) showJob(cmd *cobra.Command, s service, id string, wait, cancel bool) error {
	ctx, fetch := cmd.Context(), s.Job
	if cancel {
		fetch = s.CancelJob
	}
	job, err := fetch(ctx, id)
	if err == nil && wait && !job.Ended() {
		job, err = p.awaitJob(ctx, s, id)
	}
	if err == nil {
		err = p.printJob(job)
	}
	if err != nil {
		return err
	}
	if cancel && job.State != relations.JobCancelled {
		p.notef("the job had ended already, so it was not cancelled")
	}
	if wait {
		return job.Err()
	}
	if job.ExecutionError != "" && !p.json {
		p.notef("%s", nameFlags(job.ExecutionError))
		p.suggestImport(cmd, job.Err())
	}
	return nil
}

func (p *program) awaitJob(ctx context.Context, s service, id string) (relations.Job, error) {
	ctx, stop := untilInterrupted(ctx)
	defer stop()
	bar := p.newProgress()
	defer bar.clear()
	job, err := s.AwaitJob(ctx, id, bar.show)
	if err != nil && ignoreInterrupt(ctx, err) == nil {
		err = relations.Errorf(relations.ErrOutcomeUnknown, "stopped waiting, but the job goes on; 'armp jobs %s --cancel' stops it", id)
	}
	return job, err
}

// printJob adds a dry run's changes and warnings to the job's row.
func (p *program) printJob(job relations.Job) error {
	if err := p.printJobs(job); err != nil || job.Action == wire.Export || job.State != relations.JobDone {
		return err
	}
	result, err := resultOf[relations.ImportResult](job)
	if err == nil && !p.json && isPreview(result) {
		err = p.printf("\n%s", listChanges(result.Result))
	}
	p.noteWarnings(result.Warnings)
	return err
}

func (p *program) printJobs(list ...relations.Job) error {
	return printList(p, list, "JOB\tACTION\tSTATE\tSTART\tEND\tDETAIL", func(job relations.Job) []any {
		return []any{render.Word(job.ID), job.Action, job.State, timeCell(job.Start), timeCell(job.End), cmp.Or(render.Visible(jobDetail(job)), "-")}
	})
}

// jobDetail returns a job's progress, error or result in a few words. A list has no long results.
func jobDetail(job relations.Job) string {
	switch at := job.Progress; {
	case !job.Ended() && at.Total > 0:
		return fmt.Sprintf("%s, %d%%", at.Phase, 100*at.Done/at.Total)
	case !job.Ended():
		return at.Phase
	case job.State == relations.JobFailed:
		first, _, _ := strings.Cut(job.ExecutionError, "\n")
		return strings.TrimSuffix(first, ":")
	case job.State == relations.JobDone && job.Result == nil:
		return "see 'armp jobs " + job.ID + "'"
	case job.Action == wire.Export:
		if result, err := resultOf[relations.ExportResult](job); err == nil {
			return fmt.Sprintf("%s (revision %d)", describeExportCounts(result), result.Revision)
		}
	default:
		if result, err := resultOf[relations.ImportResult](job); isPreview(result) {
			return "dry run: there would be " + describeImportCounts(result)
		} else if err == nil {
			return fmt.Sprintf("%s (revision %d)", describeImportCounts(result), result.Revision)
		}
	}
	return ""
}

// isPreview tells a dry run that would change something, since only that lists its changes.
func isPreview(result relations.ImportResult) bool { return len(result.Changes)+result.Omitted > 0 }

// resultOf returns what an ended job came to.
func resultOf[T any](job relations.Job) (result T, err error) {
	if err = job.Err(); err == nil {
		err = json.Unmarshal(job.Result, &result)
	}
	return result, err
}
