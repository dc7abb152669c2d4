package storage

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/relations"
)

// A claim is a claimant's word that a relation or record should exist. What a claimant
// lets go of is removed only if no other has a claim on it. A record stands here as a link with only a source.

const byHand = plan.ByHand

func datasetClaimant(name string) string {
	if name == "" {
		return byHand
	}
	return "dataset/" + name
}

const (
	keyColumns   = `source_type, source_id, relation_type, target_type, target_id`
	givenKey     = `given.source_type, given.source_id, given.relation_type, given.target_type, given.target_id`
	givenKeysSQL = `unnest($2::text[], $3::text[], $4::text[], $5::text[], $6::text[]) AS given (` + keyColumns + `)`

	givenClaimsSQL = `unnest($2::text[], $3::text[], $4::text[], $5::text[], $6::text[], $7::text[]) AS given (` + keyColumns + `, claimant)`

	// rivalClaimsSQL selects all claims on some links, and on those of some claimants.
	rivalClaimsSQL = `
	SELECT given.*, claimant FROM (
		SELECT * FROM ` + givenKeysSQL + `
		UNION
		SELECT held.* FROM unnest($7::text[]) AS holder, LATERAL (
			SELECT ` + keyColumns + ` FROM claims WHERE tenant_id = $1 AND claimant = holder AND claimant <> '' ORDER BY 1, 2 OFFSET 0) held
	) given, LATERAL (` + claimsOnSQL + ` OFFSET 0) found LIMIT $8`

	// claimsOnSQL selects the claims on the key in a relation named given.
	claimsOnSQL = `SELECT ctid AS address, claimant FROM claims WHERE tenant_id = $1 AND (` + keyColumns + `) = (` + givenKey + `)`
)

// dropClaimsSQL deletes every claim on some keys. OFFSET keeps each lookup a probe.
func dropClaimsSQL(given string) string {
	return `DELETE FROM claims WHERE ctid = ANY (ARRAY(SELECT address FROM ` + given + `, LATERAL (` + claimsOnSQL + ` OFFSET 0) found))`
}

func addClaimsSQL(given, claimant string) string {
	return `INSERT INTO claims (tenant_id, ` + keyColumns + `, claimant) SELECT $1, ` + givenKey + `, ` + claimant + ` FROM ` + given + ` ON CONFLICT DO NOTHING`
}

// handClaimsSQL gives the hand its claim on those of some existing keys that have claims, or that have none.
func handClaimsSQL(given string, claimed bool) string {
	condition := map[bool]string{true: "IS NOT NULL", false: "IS NULL"}[claimed]
	return addClaimsSQL(given+` WHERE (SELECT true FROM (`+claimsOnSQL+`) found LIMIT 1) `+condition, "''")
}

func (g *lockedGraph) noteClaims() {
	if !g.hasClaims {
		g.hasClaims = true
		g.tx.Queue(`UPDATE tenants SET has_claims = true WHERE tenant_id = $1`, g.tenant)
	}
}

// queueClaims keeps the claims up with an ordinary write.
func (g *lockedGraph) queueClaims(effect plan.Effect) {
	if !g.hasClaims && len(effect.Claims) == 0 {
		return
	}
	g.noteClaims()
	dropped := slices.Concat(effect.Removed, effect.Reclaimed)
	for _, entity := range effect.Cleared {
		dropped = append(dropped, relations.Link{Source: entity})
	}
	for links := range slices.Chunk(dropped, rowsPerTrip) {
		g.tx.Queue(dropClaimsSQL(givenKeysSQL), append([]any{g.tenant}, linkColumns(links)...)...)
	}
	for claims := range slices.Chunk(effect.Claims, rowsPerTrip) {
		links, claimants := make([]relations.Link, len(claims)), make([]string, len(claims))
		for i, claim := range claims {
			links[i], claimants[i] = claim.Link, claim.Claimant
		}
		g.tx.Queue(addClaimsSQL(givenClaimsSQL, "claimant"), slices.Concat([]any{g.tenant}, linkColumns(links), []any{claimants})...)
	}
	if len(effect.Reasserted) > 0 {
		g.tx.Queue(handClaimsSQL(givenKeysSQL, true), append([]any{g.tenant}, linkColumns(effect.Reasserted)...)...)
	}
}

const datasetSQL = `
SELECT ` + keyColumns + ` FROM claims
WHERE tenant_id = $1 AND claimant = $2 AND claimant <> '' AND (` + keyColumns + `) > ($4, $5, $6, $7, $8)
ORDER BY 1, 2, 3, 4, 5 LIMIT $3`

// Dataset returns the first limit links after a given one that a dataset has asserted, and its records as links with only a source. A dataset has no past, so the snapshot must be the latest.
func (s *Snapshot) Dataset(ctx context.Context, name string, last relations.Link, limit int) (links []relations.Link, err error) {
	if s.past {
		return nil, relations.Errorf(relations.ErrInvalid, "a dataset is known only as it is now")
	}
	var link relations.Link
	after := linkKey(last)
	s.tx.QueueRows(datasetSQL, []any{s.tenant, datasetClaimant(name), limit, after[0], after[1], after[2], after[3], after[4]},
		linkFields(&link), func() { links = append(links, link) })
	err = s.tx.Send(ctx)
	return links, err
}
