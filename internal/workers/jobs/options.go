package jobs

import (
	"cmp"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats/detect"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/model/strictjson"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// Options are checked when a job is submitted, and again when it runs, since a later release may have queued it.

// CheckImport refuses options that an import cannot follow.
func CheckImport(options wire.ImportOptions) error {
	if err := cmp.Or(detect.CheckOptions(detect.Options{FileOptions: options.FileOptions, Mapping: options.Mapping}), checkDataset(options.Dataset)); err != nil {
		return err
	}
	return options.CheckDataset()
}

// CheckExport refuses options that an export cannot follow.
func CheckExport(options wire.ExportOptions) error {
	if options.Dataset != "" && !options.At.IsZero() {
		return relations.Errorf(relations.ErrInvalid, "dataset cannot go with at, since a dataset is known only as it is now")
	}
	if options.Format != "" && !slices.Contains(wire.ExportFormats, options.Format) {
		return relations.Errorf(relations.ErrInvalid, "format must be one of %s", strings.Join(wire.ExportFormats, ", "))
	}
	if options.BOM && (options.Format == wire.JSONL || options.Format == wire.XLSX) {
		return relations.Errorf(relations.ErrInvalid, "`bom` is for CSV, so it goes with `format` %s or %s", wire.CSV, wire.Register)
	}
	if options.In != nil && options.Under != nil {
		return relations.Errorf(relations.ErrInvalid, "in cannot go with under")
	}
	if options.Via != nil && options.Under == nil {
		return relations.Errorf(relations.ErrInvalid, "via goes with under")
	}
	_, err := search.Compile(options.Query())
	return cmp.Or(err, checkDataset(options.Dataset))
}

// CheckRevert refuses options that a revert cannot follow.
func CheckRevert(options wire.RevertOptions) error {
	if options.Revision < 1 {
		return relations.Errorf(relations.ErrInvalid, "revision must be that of a write, which is 1 or more")
	}
	return nil
}

func checkDataset(name string) error {
	if name == "" {
		return nil
	}
	return relations.CheckDataset(name)
}

// parseOptions refuses a field or a value that it does not know, since a job that ignored one would do the wrong thing.
func parseOptions[T any](stored string, check func(T) error) (options T, _ error) {
	if err := strictjson.Unmarshal([]byte(stored), &options); err != nil {
		return options, errUnsupported(err)
	}
	if err := check(options); err != nil {
		return options, errUnsupported(err)
	}
	return options, nil
}

func errUnsupported(cause error) error {
	return relations.Errorf(relations.ErrInvalid,
		"this replica cannot run the job, which changed nothing: %v; if a later release queued it, submit it again once every replica is upgraded", cause)
}
