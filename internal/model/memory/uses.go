package memory

import (
	"cmp"
	"context"
	"strings"

	"github.com/armp/armp/internal/model/inventory"
)

// maxTalliedKeys bounds an editor's [keyTally], whose memory is not in the tenant's account.
const maxTalliedKeys = 1024

// nameUses counts the nodes that have a name as their entity type and as their asset type, and the links that have it as their type.
type nameUses struct {
	entities, assets, links int
}

// keyUses counts the records, or the links, that have a key.
type keyUses struct {
	kind  inventory.Kind
	key   string
	count int
}

func locateKey(kind inventory.Kind, key string) locator[keyUses] {
	return func(k *keyUses) int { return cmp.Or(cmp.Compare(k.kind, kind), strings.Compare(k.key, key)) }
}

// keyTally sums the changes to some counts. Most records have the same few keys, and most writes change none of them.
type keyTally map[tallyKey]*int

type tallyKey struct {
	kind inventory.Kind
	key  string
}

func (e *Editor) setAssetType(id nodeID, assetType string) {
	t := &e.t
	t.assetTypes.growTo(&t.account, id)
	slot := t.assetTypes.edit(&t.account, id)
	if *slot != 0 {
		t.uses.edit(&t.account, *slot-1).assets--
		*slot = 0
	}
	if assetType != "" {
		*slot = e.internName(assetType) + 1
		t.uses.edit(&t.account, *slot-1).assets++
	}
}

// replaceKeys counts the keys of some properties in place of those of others.
func (e *Editor) replaceKeys(kind inventory.Kind, before, after []byte) {
	tally := func(properties []byte, change int) {
		inventory.EachKey(properties, func(key []byte) {
			sum := e.newKeys[tallyKey{kind, string(key)}]
			if sum == nil {
				if e.newKeys == nil {
					e.newKeys = keyTally{}
				}
				sum = new(int)
				e.newKeys[tallyKey{kind, string(key)}] = sum
			}
			*sum += change
		})
	}
	tally(before, -1)
	tally(after, 1)
	if len(e.newKeys) > maxTalliedKeys {
		e.storeKeys()
	}
}

func (e *Editor) storeKeys() {
	t := &e.t
	for name, change := range e.newKeys {
		if *change == 0 {
			continue
		}
		place := locateKey(name.kind, name.key)
		old, had := t.keys.remove(&t.account, place)
		if had {
			e.replaceContent(rounded(len(name.key)), 0)
		}
		if count := old.count + *change; count > 0 {
			t.keys.insert(&t.account, keyUses{name.kind, name.key, count}, place)
			e.replaceContent(0, rounded(len(name.key)))
		}
	}
	clear(e.newKeys)
}

// Inventory implements [inventory.Keeper].
func (t *Tenant) Inventory(context.Context) (inventory.Inventory, error) { return namesInUse{t}, nil }

type namesInUse struct{ t *Tenant }

func isKey(kind inventory.Kind) bool { return kind == inventory.RecordKey || kind == inventory.LinkKey }

func (u *nameUses) has(kind inventory.Kind) bool {
	if kind == inventory.RelationType {
		return u.links > 0
	}
	return u.entities+u.assets > 0
}

func (n namesInUse) Has(kind inventory.Kind, name string) bool { return !n.Lacks(kind, name) }

func (n namesInUse) Lacks(kind inventory.Kind, name string) bool {
	if isKey(kind) {
		return n.t.keys.get(locateKey(kind, name)) == nil
	}
	id, known := n.t.findName(name)
	return !known || !n.t.uses.at(id).has(kind)
}

func (n namesInUse) Names(kind inventory.Kind) (names []string) {
	if isKey(kind) {
		n.t.keys.ascend(locateKey(kind, ""), func(k *keyUses) bool {
			if k.kind == kind {
				names = append(names, k.key)
			}
			return k.kind == kind && len(names) < inventory.MaxNames
		})
		return names
	}
	n.t.nameOrder.ascend(nil, func(id *nameID) bool {
		if n.t.uses.at(*id).has(kind) {
			names = append(names, n.t.name(*id))
		}
		return len(names) < inventory.MaxNames
	})
	return names
}
