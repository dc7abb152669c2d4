package relations

import (
	"encoding/json"
	"time"
)

// ImportResult is the net effect of an import, or of a revert.
type ImportResult struct {
	Result
	Linked         int64 `json:"linked"`
	Unlinked       int64 `json:"unlinked"`
	RecordsPut     int64 `json:"recordsPut"`
	RecordsDeleted int64 `json:"recordsDeleted"`
	// RelationsUpdated counts the relations that were there already, and have other properties now.
	RelationsUpdated int64 `json:"relationsUpdated,omitempty"`
	TypesChanged     int64 `json:"typesChanged,omitempty"`
	// Warnings is what looks like a mistake in the file, or could not be kept.
	Warnings []string `json:"warnings,omitempty"`
	// SkippedCount is how many things a revert with skipChanged has left as they are. Skipped lists up to 1,000 of them.
	Skipped      []Skipped `json:"skipped,omitempty"`
	SkippedCount int64     `json:"skippedCount,omitempty"`
}

// Skipped names a declaration, a record or a relation that a revert has left as it is.
type Skipped struct {
	// Kind and Name are set for a declaration.
	Kind Kind   `json:"kind,omitempty"`
	Name string `json:"name,omitempty"`

	// EntityType and EntityID are set for a record.
	EntityType string `json:"entityType,omitempty"`
	EntityID   string `json:"entityId,omitempty"`

	// These are set for a relation, in its active form.
	SourceType   string `json:"sourceType,omitempty"`
	SourceID     string `json:"sourceId,omitempty"`
	RelationType string `json:"relationType,omitempty"`
	TargetType   string `json:"targetType,omitempty"`
	TargetID     string `json:"targetId,omitempty"`

	// Revision is the last that has changed it. It is 0 if none has, and it only goes with something that has changed.
	Revision int64 `json:"revision,omitempty"`
}

// Entity returns the entity whose record was skipped.
func (s Skipped) Entity() Entity { return Entity{Type: s.EntityType, ID: s.EntityID} }

// Link returns the relation that was skipped.
func (s Skipped) Link() Link {
	return Link{Source: Entity{Type: s.SourceType, ID: s.SourceID}, Type: s.RelationType, Target: Entity{Type: s.TargetType, ID: s.TargetID}}
}

// ExportResult is an export's file.
type ExportResult struct {
	Revision  int64 `json:"revision"`
	Relations int64 `json:"relations"`
	Records   int64 `json:"records"`
	// TransferID is where the file waits to be fetched.
	TransferID string `json:"transferId"`
	Size       int64  `json:"size"`
	// Warnings is what an import of the file would not bring back as it is.
	Warnings []string `json:"warnings,omitempty"`
}

// CheckDataset refuses a name that is not 1 to 128 bytes of UTF-8 without control characters.
func CheckDataset(name string) error { return checkText("dataset", name, maxTenantIDBytes) }

// JobState is how far a [Job] has come.
type JobState string

// The states of a job. The last three are final.
const (
	JobQueued    JobState = "queued"
	JobRunning   JobState = "running"
	JobDone      JobState = "done"
	JobFailed    JobState = "failed"
	JobCancelled JobState = "cancelled"
)

// Job is an import, an export or a revert.
type Job struct {
	ID string `json:"jobId"`
	// Action is "import", "export" or "revert".
	Action   string    `json:"action"`
	State    JobState  `json:"state"`
	Progress Progress  `json:"progress,omitzero"`
	Created  time.Time `json:"created"`
	Start    time.Time `json:"start,omitzero"`
	End      time.Time `json:"end,omitzero"`
	// Result is the JSON of an [ImportResult] or an [ExportResult], once the job is done.
	Result json.RawMessage `json:"result,omitempty"`
	// ExecutionError and ErrorCode say why the job failed. The text has a line for each fault in a file.
	ExecutionError string `json:"executionError,omitempty"`
	ErrorCode      Code   `json:"errorCode,omitempty"`
	// SuggestedMapping and SuggestedSheet are those of an import that has failed with an [UnknownShapeError].
	SuggestedMapping *Mapping `json:"suggestedMapping,omitempty"`
	SuggestedSheet   string   `json:"suggestedSheet,omitempty"`
}

// Ended reports whether the job's state is final.
func (j Job) Ended() bool { return j.State != JobQueued && j.State != JobRunning }

// Err returns the refusal of a job that has failed or been cancelled, and otherwise nil.
func (j Job) Err() error {
	switch j.State {
	case JobFailed:
		refusal := Errorf(j.ErrorCode, "%s", j.ExecutionError)
		if j.SuggestedMapping != nil {
			return &UnknownShapeError{Refusal: refusal, SuggestedMapping: *j.SuggestedMapping, SuggestedSheet: j.SuggestedSheet}
		}
		return refusal
	case JobCancelled:
		return Errorf(ErrCancelled, "the job was cancelled, and changed nothing")
	case JobQueued, JobRunning, JobDone:
	}
	return nil
}

// Progress is how far some work has come within its present phase.
type Progress struct {
	// Phase is a word for people, such as "reading".
	Phase string `json:"phase"`
	Done  int64  `json:"done"`
	// Total is 0 if it is not known.
	Total int64 `json:"total"`
}
