package jobs

import (
	"context"
	"errors"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/detect"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/workers/transfer"
	"github.com/armp/armp/relations"
)

func (a *attempt) importFile(ctx context.Context) (result relations.ImportResult, err error) {
	options, err := parseOptions(a.Options, CheckImport)
	if err != nil {
		return result, err
	}
	a.report("opening", 0, 0)
	upload, err := a.jobs.Transfers.Open(ctx, transfer.Key{Tenant: a.Tenant, ID: a.TransferID})
	if err != nil {
		return result, err
	}
	turn := a.jobs.largeFiles.Claim(a.Tenant)
	defer turn.Release()
	reading := detect.Options{
		FileOptions: options.FileOptions, Mapping: options.Mapping, ReadTenant: a.tenantReader(ctx),
		OnOpening: func(done, total int64) { a.report("opening", done, total) },
		AwaitTurn: func() {
			a.report("waiting", 0, 0)
			turn.Grow(ctx, formats.MaxMemoryBytes) // If ctx ends first, so does the reading.
		},
	}
	if options.Dataset != "" {
		if reading.Remembered, err = a.jobs.Datasets.Mapping(ctx, a.Tenant, options.Dataset); err != nil {
			return result, err
		}
	}
	file, err := detect.Open(ctx, upload, upload.Size, reading)
	if err != nil {
		return result, err
	}
	return a.write(options, func(request graphstore.Import) (relations.ImportResult, error) {
		request.Source = &source{File: file, attempt: a}
		return a.jobs.Store.Import(ctx, request)
	})
}

// tenantReader opens a snapshot for each use, so that none is held while the file is read.
func (a *attempt) tenantReader(ctx context.Context) func(func(context.Context, model.Reader) error) error {
	return func(use func(context.Context, model.Reader) error) error {
		snapshot, err := a.jobs.Store.Read(ctx, model.Moment{Tenant: a.Tenant})
		if err != nil {
			return err
		}
		defer snapshot.Close()
		return use(ctx, snapshot)
	}
}

func (a *attempt) revert(ctx context.Context) (relations.ImportResult, error) {
	options, err := parseOptions(a.Options, CheckRevert)
	if err != nil {
		return relations.ImportResult{}, err
	}
	return a.write(wire.ImportOptions{DryRun: options.DryRun}, func(request graphstore.Import) (relations.ImportResult, error) {
		request.SkipChanged = options.SkipChanged
		return a.jobs.Store.Revert(ctx, request, options.Revision)
	})
}

// write runs an import that completes the job in its own transaction, and announces its commit.
func (a *attempt) write(options wire.ImportOptions, run func(graphstore.Import) (relations.ImportResult, error)) (relations.ImportResult, error) {
	result, err := run(graphstore.Import{
		Tenant: a.Tenant, CorrelationID: a.CorrelationID, Caller: a.Caller, Options: options,
		Receipt: a.Receipt,
	})
	if result.Changed && !options.DryRun {
		a.jobs.Committed(a.Tenant)
	}
	return result, err
}

// source is a file as a [graphstore.ImportSource].
type source struct {
	*detect.File
	attempt *attempt
	report  formats.Report
}

var errEnough = errors.New("enough faults have been found")

func (s *source) Read(ctx context.Context, tenant model.Reader, visit formats.Visitor) error {
	const changesPerReport = 1000
	changes := 0
	s.report.Warnings = formats.Warnings{} // Those of an earlier reading are found again.
	err := s.File.Read(ctx, tenant, &s.report, func(line int, change relations.Change) error {
		if changes%changesPerReport == 0 {
			done, total := s.Progress()
			s.attempt.report("reading", done, total)
		}
		changes++
		if s.report.Problems.Full() {
			return errEnough
		}
		return visit(line, change)
	})
	if s.report.Problems.Full() {
		return s.report.Problems.Err()
	}
	return err
}

func (s *source) Refuse(line int, fault *relations.Error) {
	s.report.Problems.Add(line, fault.Code, fault.Message)
}

func (s *source) Warnings() []string { return s.File.Warnings(&s.report) }

func (s *source) Err() error { return s.report.Problems.Err() }

func (s *source) Phase(name string) { s.attempt.report(name, 0, 0) }
