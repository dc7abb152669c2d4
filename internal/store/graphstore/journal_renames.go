package graphstore

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

const (
	givenRenamesSQL = `unnest($3::text[], $4::text[], $5::text[], $6::text[], $7::bool[]) WITH ORDINALITY AS given (from_type, from_id, to_type, to_id, merged, n)`

	addRenamesSQL = `
	INSERT INTO renames (tenant_id, revision, ordinal, from_type, from_id, to_type, to_id, merged, last_removal)
	SELECT $1, $2::int8, $8::int4 + n, from_type, from_id, to_type, to_id, merged, $9::int4 FROM ` + givenRenamesSQL

	claimChangeColumns = `tenant_id, revision, ordinal, ` + keyColumns + `, lost, gained, logged`

	// An array cannot hold arrays of several lengths, so each list of claimants travels as JSON.
	addClaimChangesSQL = `
	INSERT INTO claim_changes (` + claimChangeColumns + `)
	SELECT $1, revision, ordinal, ` + keyColumns + `,
		ARRAY(SELECT json_array_elements_text(lost::json)), ARRAY(SELECT json_array_elements_text(gained::json)), logged
	FROM unnest($2::text[], $3::text[], $4::text[], $5::text[], $6::text[], $7::int8[], $8::int4[], $9::text[], $10::text[], $11::bool[])
		AS given (` + keyColumns + `, revision, ordinal, lost, gained, logged)`
)

// renameArgs returns the arguments of givenRenamesSQL, after a tenant and a revision.
func renameArgs(tenant string, revision int64, renames []model.Rename, more ...any) []any {
	from, to, merged := make([]relations.Entity, len(renames)), make([]relations.Entity, len(renames)), make([]bool, len(renames))
	for i, rename := range renames {
		from[i], to[i], merged[i] = rename.From, rename.To, rename.Merged
	}
	fromTypes, fromIDs := entityColumns(from)
	toTypes, toIDs := entityColumns(to)
	return append([]any{tenant, revision, fromTypes, fromIDs, toTypes, toIDs, merged}, more...)
}

// storeBesideLog adds what the log does not show of a write that has taken the open revision.
func (j *journal) storeBesideLog(ctx context.Context, outcome *Outcome) error {
	for _, change := range outcome.claimChanges {
		if err := j.addClaimChange(ctx, change); err != nil {
			return err
		}
	}
	removals := len(outcome.Commit.Unlinked) + len(outcome.Commit.Cleared)
	return j.addRenames(ctx, outcome.renames, int32(removals)) //nolint:gosec // A write is far smaller than that.
}

// addRenames stores those of the open revision. lastRemoval is the ordinal of its last unlink or clear.
func (j *journal) addRenames(ctx context.Context, renames []model.Rename, lastRemoval int32) error {
	if len(renames) == 0 {
		return nil
	}
	g, stored := j.graph, 0
	g.tx.Queue(`UPDATE tenants SET last_rename = $2 WHERE tenant_id = $1`, g.tenant, j.version.Revision)
	for some := range slices.Chunk(renames, rowsPerScan) {
		if stored > 0 {
			if err := g.tx.Send(ctx); err != nil {
				return err
			}
		}
		g.tx.Queue(addRenamesSQL, renameArgs(g.tenant, j.version.Revision, some, stored, lastRemoval)...)
		stored += len(some)
	}
	return nil
}

// claimChangeRows is the rows of claim_changes that have yet to be sent.
type claimChangeRows struct {
	// last is the place of the latest row, sent or not.
	last model.Position

	keys         []relations.Link
	revisions    []int64
	ordinals     []int32
	lost, gained []string
	logged       []bool
}

// addClaimChange stores one of the open revision's.
func (j *journal) addClaimChange(ctx context.Context, change plan.LoggedClaimChange) error {
	if err := j.flushIfFull(ctx); err != nil {
		return err
	}
	c := &j.claimChanges
	if c.last.Revision != j.version.Revision {
		c.last = model.Position{Revision: j.version.Revision}
	}
	c.last.Ordinal++
	lost, gained := claimantsJSON(change.Lost), claimantsJSON(change.Gained)
	c.keys, c.revisions, c.ordinals = append(c.keys, change.Key), append(c.revisions, c.last.Revision), append(c.ordinals, c.last.Ordinal)
	c.lost, c.gained, c.logged = append(c.lost, lost), append(c.gained, gained), append(c.logged, change.Logged)
	j.count(linkKey(change.Key), []string{lost, gained})
	return nil
}

func claimantsJSON(claimants plan.Claimants) string {
	text, _ := json.Marshal(append([]string{}, claimants...)) // Strings cannot fail.
	return string(text)
}

func (c *claimChangeRows) queue(g *lockedGraph) {
	if len(c.keys) > 0 {
		g.tx.Queue(addClaimChangesSQL, slices.Concat([]any{g.tenant}, linkColumns(c.keys), []any{c.revisions, c.ordinals, c.lost, c.gained, c.logged})...)
		*c = claimChangeRows{last: c.last}
	}
}
