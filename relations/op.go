package relations

import (
	"slices"
	"strings"
)

// Op is the kind of a [Change].
type Op string

// The kinds of change.
const (
	OpLink      Op = "link"
	OpUnlink    Op = "unlink"
	OpMove      Op = "move"
	OpDelete    Op = "delete"
	OpRename    Op = "rename"
	OpPut       Op = "put"
	OpMerge     Op = "merge"
	OpClear     Op = "clear"
	OpWithdraw  Op = "withdraw"
	OpDeclare   Op = "declare"
	OpUndeclare Op = "undeclare"
)

// opSyntax is how one kind of change is written.
type opSyntax struct {
	op Op
	// normalize checks the change's fields, and gives each its one spelling.
	normalize func(*Change) error
	// fields has the JSON names of all that the change may have.
	fields []string
}

const (
	linkFields   = "sourceType sourceId relationType targetType targetId "
	entityFields = "entityType entityId ifRecordRevision "
	recordFields = entityFields + "generation assetType properties "
	typeFields   = "relationType assetType alias "
)

// ops has every kind of change. One that is missing here is refused as unknown.
var ops = []opSyntax{
	{OpLink, (*Change).normalizeLink, strings.Fields(linkFields + "properties")},
	{OpUnlink, (*Change).normalizeLink, strings.Fields(linkFields)},
	{OpMove, (*Change).normalizeMove, strings.Fields(entityFields + "relationType toType toId fromType fromId")},
	{OpDelete, (*Change).normalizeEntity, strings.Fields(entityFields + "cascade")},
	{OpRename, (*Change).normalizeRename, strings.Fields(entityFields + "toType toId merge")},
	{OpPut, (*Change).normalizeRecord, strings.Fields(recordFields + "owner ttl relations")},
	{OpMerge, (*Change).normalizeRecord, strings.Fields(recordFields)},
	{OpClear, (*Change).normalizeEntity, strings.Fields(entityFields + "generation")},
	{OpWithdraw, (*Change).normalizeWithdraw, strings.Fields(entityFields + "owner")},
	{OpDeclare, (*Change).normalizeDeclaration, strings.Fields(typeFields + "ifDeclared passive acyclic singleSource between extends schema displayName description uiSchema")},
	{OpUndeclare, (*Change).normalizeDeclaration, strings.Fields(typeFields)},
}

func syntaxOf(op Op) (opSyntax, error) {
	if i := slices.IndexFunc(ops, func(s opSyntax) bool { return s.op == op }); i >= 0 {
		return ops[i], nil
	}
	names := make([]string, len(ops))
	for i, s := range ops {
		names[i] = string(s.op)
	}
	choices := strings.Join(names[:len(ops)-1], ", ") + " or " + names[len(ops)-1]
	if op == "" {
		return opSyntax{}, Errorf(ErrInvalid, "op is missing: use %s", choices)
	}
	return opSyntax{}, Errorf(ErrInvalid, "op %s is unknown: use %s", quote(string(op)), choices)
}

// checkFields refuses a field of another op, which the caller expects to matter.
func (s opSyntax) checkFields(c *Change) error {
	for _, field := range [...]struct {
		name string
		set  bool
	}{
		{"sourceType", c.SourceType != ""},
		{"sourceId", c.SourceID != ""},
		{"relationType", c.RelationType != ""},
		{"targetType", c.TargetType != ""},
		{"targetId", c.TargetID != ""},
		{"entityType", c.EntityType != ""},
		{"entityId", c.EntityID != ""},
		{"ifRecordRevision", c.IfRecordRevision != nil},
		{"toType", c.ToType != ""},
		{"toId", c.ToID != ""},
		{"fromType", c.FromType != ""},
		{"fromId", c.FromID != ""},
		{"cascade", c.Cascade},
		{"merge", c.Merge},
		{"generation", c.Generation != nil},
		{"assetType", c.AssetType != ""},
		{"properties", len(c.Properties) > 0},
		{"owner", c.Owner != ""},
		{"ttl", c.TTL != nil},
		{"relations", c.Relations != nil},
		{"ifDeclared", c.IfDeclared != nil},
		{"passive", c.Passive != ""},
		{"acyclic", c.Acyclic},
		{"singleSource", c.SingleSource},
		{"between", c.Between != nil},
		{"alias", c.Alias != ""},
		{"extends", c.Extends != nil},
		{"schema", len(c.Schema) > 0},
		{"displayName", c.DisplayName != ""},
		{"description", c.Description != ""},
		{"uiSchema", len(c.UISchema) > 0},
	} {
		if field.set && !slices.Contains(s.fields, field.name) {
			return Errorf(ErrInvalid, "%s has no field %s", c.Op, field.name)
		}
	}
	return nil
}
