package graphstore

import (
	"context"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// A revert stages each opposite change with the fingerprint of what the revision left. The importer compares that
// with what is stored as it plans the key, and so again under the lock if another write has touched the key meanwhile.

// Revert undoes a revision, of any size, by importing its opposite. It uses none of request's source
// and options but DryRun and SkipChanged. If that cannot be done, it is a [relations.ErrConflict].
func (s *Store) Revert(ctx context.Context, request Import, revision int64) (relations.ImportResult, error) {
	return s.runImport(ctx, func(m *importer) {
		m.Import, m.reverts = request, revision
		m.Source, m.Options = &inverse{importer: m}, wire.ImportOptions{DryRun: request.Options.DryRun}
	})
}

// inverse is the opposite of the revision that its importer reverts, as an [ImportSource].
type inverse struct {
	importer       *importer
	links, records copier
	// declarations is set while the revision's are being read.
	declarations *plan.DeclarationUndo
	fault        error
}

// Read visits only the changes to declarations. The others need no expanding, so it stages them itself.
func (u *inverse) Read(ctx context.Context, _ model.Reader, visit formats.Visitor) error {
	m := u.importer
	if err := m.checkKept(ctx); err != nil {
		return err
	}
	u.links = copier{table: `staged_links (` + keyColumns + `, seq, line, op, properties, expected)`}
	u.records = copier{table: `staged_records (entity_type, entity_id, seq, line, op, generation, asset_type, owner, properties, expected)`}
	// Read backward, each link is named as it was at its place: before the revision's declarations, or after them.
	for scan := (model.HistoryScan{First: m.reverts, Last: m.reverts, NewestFirst: true, Limit: 1000, MaxBytes: bytesPerTrip, Replaced: true}); ; {
		page, err := m.latest.History(ctx, scan)
		if err != nil {
			return err
		}
		if len(page) == 0 {
			break
		}
		for _, logged := range page {
			if err := u.take(ctx, logged, visit); err != nil {
				return err
			}
		}
		scan.After = page[len(page)-1].Position
	}
	if err := u.undoDeclarations(ctx, visit); err != nil {
		return err
	}
	if err := u.links.flush(ctx, m.tx); err != nil {
		return err
	}
	return u.records.flush(ctx, m.tx)
}

func (u *inverse) take(ctx context.Context, logged model.Logged, visit func(int, relations.Change) error) error {
	m := u.importer
	if logged.Op == relations.OpDeclare || logged.Op == relations.OpUndeclare {
		if u.declarations == nil {
			u.declarations = plan.NewDeclarationUndo()
		}
		u.declarations.Add(logged)
		return m.hold(ctx, plan.DeclarationBytes(logged.Undo.Declaration()))
	}
	if err := u.undoDeclarations(ctx, visit); err != nil {
		return err
	}

	const seq, line = int64(0), int64(0) // A revision has each key once.
	c, left := plan.Undo(logged)
	if c.EntityType != "" {
		return u.records.add(ctx, m.tx, c.EntityType, c.EntityID, seq, line, string(c.Op), c.Generation, c.AssetType, c.Owner, []byte(c.Properties), left[:])
	}
	if logged.Op == relations.OpUnlink && m.types.After.IsPassive(c.RelationType) {
		u.Refuse(0, relations.Errorf(relations.ErrConflict, "%s is a passive name now", c.RelationType))
	}
	m.stage.replacesProperties = true
	return u.links.add(ctx, m.tx, c.SourceType, c.SourceID, c.RelationType, c.TargetType, c.TargetID, seq, line, string(c.Op), []byte(c.Properties), left[:])
}

// isChanged reports whether a revert has expected something else than what is stored.
func (r stagedLink) isChanged() bool {
	return r.expected != nil && plan.Fingerprint(r.expected) != plan.LinkFingerprint(r.claimants != nil, r.storedProperties)
}

// isChanged reports whether a revert has expected something else than what is stored.
func (r stagedRecord) isChanged() bool {
	return r.expected != nil && plan.Fingerprint(r.expected) != plan.RecordFingerprint(r.stored)
}

const (
	givenDeclarationsSQL = `unnest($2::text[], $3::text[]) WITH ORDINALITY AS given (kind, name, position)`

	storedDeclarationsSQL = `
	SELECT definition FROM ` + givenDeclarationsSQL + `,
		LATERAL (SELECT definition FROM declarations WHERE tenant_id = $1 AND kind = given.kind AND name = given.name LIMIT 1) stored`
)

func declarationArgs(tenant string, declarations []relations.Declaration) []any {
	kinds, names := make([]string, len(declarations)), make([]string, len(declarations))
	for i, d := range declarations {
		kinds[i], names[i] = string(d.Kind()), d.Name()
	}
	return []any{tenant, kinds, names}
}

// undoDeclarations takes back those that have been read, if any. Should one change after this, the import starts again.
func (u *inverse) undoDeclarations(ctx context.Context, visit func(int, relations.Change) error) error {
	m, undo := u.importer, u.declarations
	if undo == nil {
		return nil
	}
	u.declarations = nil
	err := cursor[[]byte]{
		name: "stored_declaration", query: storedDeclarationsSQL, args: declarationArgs(m.Tenant, undo.Names()), bytes: `octet_length(definition)`,
		fields: func(definition *[]byte) []any { return []any{definition} },
	}.each(ctx, m.tx, func(definition []byte) error {
		undo.SetStored(parseDeclaration(definition))
		return nil
	})
	if err != nil {
		return err
	}

	changes, skipped := undo.Result()
	if len(skipped) > 0 && !m.SkipChanged {
		m.skippedDeclarations = undo.Changed() // The refusal is to name one that has itself changed.
		return m.refuseChanged(ctx)
	}
	m.skippedDeclarations = skipped
	for _, change := range changes {
		if err := visit(0, change); err != nil {
			return err
		}
	}
	return nil
}

func (u *inverse) Traits() formats.Traits { return formats.Traits{Ordered: true} }

func (u *inverse) Warnings() []string { return nil }

func (u *inverse) Phase(string) {}

func (u *inverse) Err() error { return u.fault }

func (u *inverse) Refuse(_ int, fault *relations.Error) {
	code := fault.Code
	if fault.Status != 409 {
		code = relations.ErrConflict
	}
	if u.fault == nil {
		u.fault = relations.Errorf(code, "revision %d cannot be undone: %s", u.importer.reverts, fault.Message)
	}
}

// checkKept refuses to undo a revision unless the state before it can still be read. A revert
// asks again after its reading, since it would have missed rows had pruning passed the revision meanwhile.
func (m *importer) checkKept(ctx context.Context) error {
	if m.reverts == 0 {
		return nil
	}
	s, err := open(ctx, m.tx, model.Moment{Tenant: m.Tenant, Revision: &m.reverts})
	if err == nil && m.reverts <= s.oldest {
		err = errPruned(s.oldest)
	}
	return err
}
