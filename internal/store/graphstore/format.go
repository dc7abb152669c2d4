package graphstore

import "github.com/armp/armp/relations"

// format says which releases may write to a tenant. Replicas of two releases serve together during an upgrade, and the
// older must not commit against a rule that it does not know. A tenant starts at 1, which every release may write to.
type format int32

const (
	// formatTypeRules is that of a tenant that has declared extends or between.
	formatTypeRules format = 2
	// latestFormat is the highest that this release may write to.
	latestFormat = formatTypeRules
)

// check refuses a format of a later release. The write may be tried again, since another replica may be of that release.
func (f format) check() error {
	if f > latestFormat {
		return relations.Errorf(relations.ErrUnavailable,
			"the tenant has rules from a later release of armp, so this replica cannot write to it; upgrade every replica")
	}
	return nil
}

// requireFormat keeps earlier releases from writing to the tenant, until it is erased.
// It is stored with the transaction's revisions, and so only if there are any.
func (g *lockedGraph) requireFormat(f format) { g.format = max(g.format, f) }
