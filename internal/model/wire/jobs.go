package wire

import "github.com/armp/armp/relations"

const (
	// Import takes an [ImportRequest] and answers with a [relations.Job].
	Import = "import"
	// Export takes an [ExportRequest] and answers with a [relations.Job].
	Export = "export"
	// Jobs takes a [JobsRequest] and answers with a [JobsPage].
	Jobs = "jobs"
	// Job takes a [JobRequest] and answers with a [relations.Job].
	Job = "job"
	// JobCancel takes a [JobCancelRequest] and answers with a [relations.Job].
	JobCancel = "job-cancel"
)

// Running is how a job is to be run.
type Running struct {
	// JobID, if the caller chooses it, makes a repeat of the request harmless.
	JobID string `json:"jobId,omitempty"`
	// NonBlocking asks for a 202 at once. Otherwise that comes only if the request's time runs out.
	NonBlocking bool `json:"nonBlocking,omitempty"`
	// NotifyOutcome has the outcome sent to the request's reply subject when the job ends.
	NotifyOutcome bool `json:"notifyOutcome,omitempty"`
}

// ImportOptions says how a file is to be imported.
type ImportOptions struct {
	// DryRun reports what the import would do, and writes nothing.
	DryRun bool `json:"dryRun,omitempty"`
	// Dataset remembers, under that name, which relations and records the file asserts.
	Dataset string `json:"dataset,omitempty"`
	// Replace also removes what the dataset alone has asserted, and the file now lacks.
	Replace bool `json:"replace,omitempty"`
	// Sync makes the tenant agree with the file on all that the dataset has asserted.
	Sync bool `json:"sync,omitempty"`
	// MaxRemovals is how many of the dataset's entities, or of its relations, a sync may remove. The default is a quarter, or five.
	MaxRemovals *int64 `json:"maxRemovals,omitempty"`
	// Overwrite stores the records of an export even where they have changed since it was made.
	Overwrite bool `json:"overwrite,omitempty"`
	// Mapping says how a table with any header is read.
	Mapping *relations.Mapping `json:"mapping,omitempty"`
	relations.FileOptions
}

// CheckDataset refuses options for a dataset that do not go together.
func (o ImportOptions) CheckDataset() error {
	switch {
	case o.Sync && o.Replace:
		return relations.Errorf(relations.ErrInvalid, "`sync` cannot go with `replace`, whose work it includes")
	case o.Sync && o.Dataset == "":
		return relations.Errorf(relations.ErrInvalid, "`sync` needs `dataset`, since it removes what that dataset had")
	case o.Replace && o.Dataset == "":
		return relations.Errorf(relations.ErrInvalid, "replace needs a dataset, since it removes what that dataset had")
	case o.MaxRemovals != nil && !o.Sync:
		return relations.Errorf(relations.ErrInvalid, "`maxRemovals` needs `sync`")
	case o.MaxRemovals != nil && *o.MaxRemovals < 0:
		return relations.Errorf(relations.ErrInvalid, "`maxRemovals` must be 0 or more")
	}
	return nil
}

// ImportRequest asks for an uploaded file to be imported.
type ImportRequest struct {
	TransferRequest
	ImportOptions
	Running
}

// ExportOptions says what is to be exported.
type ExportOptions struct {
	// Format is "csv", an edge list and the default; "register", which is CSV with a row for each entity; "xlsx", which is that as a workbook; or "jsonl".
	Format string `json:"format,omitempty"`
	// BOM starts CSV with the byte-order mark by which Excel knows UTF-8.
	BOM bool `json:"bom,omitempty"`
	// In keeps that entity and all that it CONTAINS, at any depth, with the relations that have both ends among them.
	In *relations.Entity `json:"in,omitempty"`
	// Under keeps that entity and all that relations of any type lead down to, with the relations among them.
	Under *relations.Entity `json:"under,omitempty"`
	// Via limits the types by which Under finds entities.
	Via []string `json:"via,omitzero"`
	// Dataset keeps what that dataset has asserted. That is known only for the present.
	Dataset string       `json:"dataset,omitempty"`
	At      relations.At `json:"at,omitzero"`
}

// Query selects the export's entities, but for the one that they are in or under.
func (o ExportOptions) Query() relations.Query {
	return relations.Query{In: o.In, Under: o.Under, Via: o.Via}
}

// ExportRequest asks for a file to be made.
type ExportRequest struct {
	ExportOptions
	Running
}

// JobsRequest asks for one page of the tenant's jobs.
type JobsRequest struct{ Paging }

// JobsPage is some jobs, newest first. Their results and errors are shortened.
type JobsPage struct {
	Jobs          []relations.Job `json:"jobs"`
	NextPageToken string          `json:"nextPageToken,omitempty"`
}

// JobRequest asks about a job.
type JobRequest struct {
	JobID string `json:"jobId"`
	// WaitSeconds is how long to wait for it to end.
	WaitSeconds float64 `json:"waitSeconds,omitempty"`
}

// JobCancelRequest asks for a job to be stopped, unless it has ended.
type JobCancelRequest struct {
	JobID string `json:"jobId"`
}

// The formats of an export.
const (
	CSV      = "csv"
	JSONL    = "jsonl"
	Register = "register"
	XLSX     = "xlsx"
)

// ExportFormats lists the formats of an export.
var ExportFormats = []string{CSV, Register, XLSX, JSONL}
