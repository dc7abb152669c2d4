package plan

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// A revert undoes a change only if its link, record or declaration is still as the change left it.

// Fingerprint stands for the content of a link, a record or a declaration. It is zero for one that does not exist.
type Fingerprint [sha256.Size]byte

// LinkFingerprint covers a link's properties, and not who has claims on it.
func LinkFingerprint(exists bool, properties []byte) Fingerprint {
	if !exists {
		return Fingerprint{}
	}
	if string(properties) == object.Empty {
		properties = nil
	}
	return sha256.Sum256(properties)
}

// RecordFingerprint covers a record's asset type, properties, owner and TTL. Its generation and
// revision only ever count up, and an orphan's mark comes and goes with no write of its owner's.
func RecordFingerprint(record relations.Record) Fingerprint {
	if !exists(record) {
		return Fingerprint{}
	}
	settings := fmt.Appendf(nil, "%q %q %d ", record.AssetType, record.Owner, *cmp.Or(record.TTL, new(int64)))
	return sha256.Sum256(append(settings, record.Properties...))
}

func declarationFingerprint(d relations.Declaration) Fingerprint {
	// The log has an empty list where a change removed one, and a stored declaration has none.
	d.Extends, d.Between = append([]string(nil), d.Extends...), append([][2]string(nil), d.Between...)
	definition, _ := wire.Marshal(d) // It has been stored as JSON.
	return sha256.Sum256(definition)
}

// Undo returns the change that takes back one to a link or a record, and the fingerprint of what that one left.
func Undo(logged model.Logged) (undo relations.Change, left Fingerprint) {
	undo = logged.Undo
	if logged.EntityType == "" {
		return undo, LinkFingerprint(logged.Op == relations.OpLink, logged.Properties)
	}
	if logged.Op == relations.OpClear {
		return undo, Fingerprint{}
	}
	undo.Generation = nil // It goes on counting, or a late message could undo this.
	// A record that was leased before and after keeps its lease, or it would never expire. A lease that has
	// ended does not come back, since its client may have gone.
	if logged.WasLeased {
		undo.Owner = logged.Lease.Owner
	}
	return undo, RecordFingerprint(relations.Record{
		Generation: logged.Generation, AssetType: logged.AssetType, Properties: logged.Properties, Lease: logged.Lease,
	})
}

// DeclarationUndo works out what takes back one revision's changes to declarations.
type DeclarationUndo struct {
	entries []model.Logged
	// names has each declaration once, with only its kind and name.
	names        []relations.Declaration
	left, stored map[typeKey]Fingerprint
}

// NewDeclarationUndo returns one that has no changes yet.
func NewDeclarationUndo() *DeclarationUndo {
	return &DeclarationUndo{left: map[typeKey]Fingerprint{}, stored: map[typeKey]Fingerprint{}}
}

// Add takes the revision's changes, from the last to the first.
func (u *DeclarationUndo) Add(logged model.Logged) {
	d := logged.Declaration()
	if _, known := u.left[keyOf(d)]; !known {
		var left Fingerprint
		if logged.Op == relations.OpDeclare {
			left = declarationFingerprint(d)
		}
		u.left[keyOf(d)] = left
		u.names = append(u.names, relations.NewUndeclare(d).Declaration())
	}
	logged.Schema, logged.UISchema = nil, nil // Only its names are needed.
	u.entries = append(u.entries, logged)
}

// Names returns the declarations that have been added. SetStored must be given each of them that exists now.
func (u *DeclarationUndo) Names() []relations.Declaration { return u.names }

// SetStored notes a declaration as it is now.
func (u *DeclarationUndo) SetStored(d relations.Declaration) {
	u.stored[keyOf(d)] = declarationFingerprint(d)
}

// Changed returns the declarations that are no longer as the revision left them.
func (u *DeclarationUndo) Changed() []relations.Declaration {
	return slices.DeleteFunc(slices.Clone(u.names), func(d relations.Declaration) bool { return u.left[keyOf(d)] == u.stored[keyOf(d)] })
}

// Result returns the changes that undo all that can be undone, and the declarations that they skip.
// They free every name that the revision took, and then declare what it replaced or removed.
func (u *DeclarationUndo) Result() (changes []relations.Change, skipped []relations.Declaration) {
	skip := u.skippedKeys()
	var types, aliases, restored []relations.Change
	for _, logged := range u.entries {
		d := logged.Declaration()
		if skip[keyOf(d)] {
			continue
		}
		if logged.Undo.Op == relations.OpDeclare {
			restored = append(restored, logged.Undo)
		}
		if logged.Op == relations.OpDeclare && (d.Kind() != relations.KindAsset || logged.Undo.Op == relations.OpUndeclare) {
			if name := cmp.Or(d.Passive, d.Alias); name != "" {
				aliases = append(aliases, relations.NewUndeclare(relations.Declaration{Alias: name}))
			}
			if d.Kind() != relations.KindAlias {
				types = append(types, relations.NewUndeclare(d))
			}
		}
	}
	skipped = slices.DeleteFunc(slices.Clone(u.names), func(d relations.Declaration) bool { return !skip[keyOf(d)] })
	return slices.Concat(types, aliases, restored), skipped
}

// skippedKeys spreads from the declarations that have changed to all that share a relation type or a passive name with
// them. To undo only some of those could free a name that callers still use, and they would then write relations backwards.
func (u *DeclarationUndo) skippedKeys() map[typeKey]bool {
	keysOf, namesOf := map[string][]typeKey{}, map[typeKey][]string{}
	for _, logged := range u.entries {
		key := keyOf(logged.Declaration())
		for _, name := range []string{logged.RelationType, logged.Passive, logged.Alias, logged.Undo.RelationType, logged.Undo.Passive} {
			if name != "" {
				keysOf[name], namesOf[key] = append(keysOf[name], key), append(namesOf[key], name)
			}
		}
	}

	var queue []typeKey
	for _, d := range u.Changed() {
		queue = append(queue, keyOf(d))
	}
	skip := map[typeKey]bool{}
	for ; len(queue) > 0; queue = queue[1:] {
		skip[queue[0]] = true
		for _, name := range namesOf[queue[0]] {
			queue = append(queue, keysOf[name]...)
			delete(keysOf, name)
		}
	}
	return skip
}
