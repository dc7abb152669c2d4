package relations

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Normalize checks everything about the change that needs no tenant, and returns it with
// types in upper case and JSON in one spelling. A relation type keeps its form, which only
// the tenant's declarations can settle.
func (c Change) Normalize() (Change, error) {
	syntax, err := syntaxOf(c.Op)
	if err != nil {
		return Change{}, err
	}
	if err := cmp.Or(syntax.checkFields(&c), syntax.normalize(&c)); err != nil {
		return Change{}, err
	}
	return c, nil
}

func (c *Change) normalizeLink() error {
	link := c.Link()
	source, sourceErr := link.Source.normalize("sourceType", "sourceId")
	form, formErr := ParseForm(link.Type)
	target, targetErr := link.Target.normalize("targetType", "targetId")
	if err := cmp.Or(sourceErr, formErr, targetErr); err != nil {
		return err
	}
	if source == target {
		return Errorf(ErrInvalid, "%s cannot be related to itself", source)
	}
	c.SourceType, c.RelationType, c.TargetType = source.Type, form.String(), target.Type
	return normalizeObject("properties", &c.Properties)
}

func (c *Change) normalizeMove() error {
	entityErr := c.normalizeEntity()
	to, toErr := c.Link().Source.normalize("toType", "toId")
	form, formErr := ParseForm(cmp.Or(c.RelationType, Contains))
	if err := cmp.Or(entityErr, toErr, formErr); err != nil {
		return err
	}
	if c.Entity() == to {
		return Errorf(ErrInvalid, "%s cannot be moved into itself", to)
	}
	c.ToType, c.RelationType = to.Type, form.String()
	if c.FromID == "" {
		return normalizeOptionalType("fromType", &c.FromType)
	}
	from, err := Entity{Type: c.FromType, ID: c.FromID}.normalize("fromType", "fromId")
	c.FromType = from.Type
	return err
}

func (c *Change) normalizeRename() error {
	entityErr := c.normalizeEntity()
	to, toErr := Entity{Type: c.ToType, ID: c.ToID}.normalize("toType", "toId")
	if err := cmp.Or(entityErr, toErr); err != nil {
		return err
	}
	if c.Entity() == to {
		return Errorf(ErrInvalid, "%s cannot be renamed to itself", to)
	}
	c.ToType = to.Type
	return nil
}

func (c *Change) normalizeEntity() error {
	entity, err := c.Entity().Normalize()
	c.EntityType = entity.Type
	return cmp.Or(err, checkCounter("ifRecordRevision", c.IfRecordRevision), checkCounter("generation", c.Generation))
}

func (c *Change) normalizeRecord() error {
	if err := c.normalizeEntity(); err != nil {
		return err
	}
	if len(c.Properties) == 0 {
		return Errorf(ErrInvalid, "properties is missing")
	}
	return cmp.Or(normalizeOptionalType("assetType", &c.AssetType), normalizeObject("properties", &c.Properties), c.normalizeLease())
}

func (c *Change) normalizeDeclaration() error {
	d := c.Declaration()
	kind := d.Kind()
	switch {
	case d.Name() == "":
		return Errorf(ErrInvalid, "relationType, assetType or alias is missing")
	case kind == KindAsset && (c.RelationType != "" || c.Alias != ""):
		return Errorf(ErrInvalid, "assetType cannot go with relationType or alias")
	case kind != KindRelation && (c.Passive != "" || c.Acyclic || c.SingleSource):
		return Errorf(ErrInvalid, "only a relation type has passive, acyclic or singleSource")
	case kind != KindAsset && len(c.Schema)+len(c.DisplayName)+len(c.Description)+len(c.UISchema) > 0:
		return Errorf(ErrInvalid, "only an asset type has a schema, displayName, description or uiSchema")
	case kind != KindRelation && c.Between != nil:
		return Errorf(ErrInvalid, "only a relation type has between")
	case kind != KindAsset && c.Extends != nil:
		return Errorf(ErrInvalid, "only an asset type has extends")
	case kind == KindAsset:
		return cmp.Or(normalizeOptionalType("assetType", &c.AssetType), c.normalizeExtends(), normalizeObject("schema", &c.Schema), normalizeObject("uiSchema", &c.UISchema),
			checkProse("displayName", c.DisplayName, maxDisplayNameBytes), checkProse("description", c.Description, maxDescriptionBytes))
	case c.Op == OpUndeclare && c.RelationType == "":
		return normalizePassiveName("alias", &c.Alias, "")
	}

	form, err := ParseForm(c.RelationType)
	if err != nil {
		return err
	}
	if form.Direction == Up {
		return Errorf(ErrInvalid, "relationType %s is a passive name: declare %s", form, form.Type)
	}
	c.RelationType = form.Type
	if builtIn := (Form{Type: form.Type, Direction: Up}).String(); c.Passive != "" && !strings.HasPrefix(builtIn, inversePrefix) {
		if foldType(c.Passive) != builtIn {
			return Errorf(ErrInvalid, "the passive name of %s is always %s", form.Type, builtIn)
		}
		c.Passive = ""
	}
	return cmp.Or(normalizePassiveName("passive", &c.Passive, form.Type), normalizePassiveName("alias", &c.Alias, form.Type), c.normalizeBetween())
}

func (c *Change) normalizeExtends() error {
	return normalizeList("extends", &c.Extends, MaxExtends, normalizeType)
}

func (c *Change) normalizeBetween() error {
	return normalizeList("between", &c.Between, MaxBetween, func(field string, pair *[2]string) error {
		return cmp.Or(normalizeType(field+"[0]", &pair[0]), normalizeType(field+"[1]", &pair[1]))
	})
}

// normalizeList replaces a list, which may be the caller's, with a copy that has each item normalized and once. An empty list stays apart from nil.
func normalizeList[T comparable](field string, list *[]T, limit int, normalize func(field string, item *T) error) error {
	if len(*list) > limit {
		return Errorf(ErrInvalid, "%s has %d entries; the limit is %d", field, len(*list), limit)
	}
	if len(*list) == 0 {
		return nil
	}
	normalized := make([]T, 0, len(*list))
	for i, item := range *list {
		if err := normalize(fmt.Sprintf("%s[%d]", field, i), &item); err != nil {
			return err
		}
		if !slices.Contains(normalized, item) {
			normalized = append(normalized, item)
		}
	}
	*list = normalized
	return nil
}

// normalizePassiveName refuses a name that means something else in every tenant.
func normalizePassiveName(field string, name *string, active string) error {
	if err := normalizeOptionalType(field, name); err != nil || *name == "" {
		return err
	}
	if *name == active {
		return Errorf(ErrInvalid, "%s must differ from the active name %s", field, active)
	}
	form, err := ParseForm(*name)
	if err != nil || form.Direction == Up || !strings.HasPrefix(Form{Type: *name, Direction: Up}.String(), inversePrefix) {
		return Errorf(ErrInvalid, "%s %s is a built-in name, or starts with %s", field, *name, inversePrefix)
	}
	return nil
}

func normalizeOptionalType(field string, name *string) error {
	if *name == "" {
		return nil
	}
	return normalizeType(field, name)
}

func normalizeType(field string, name *string) error {
	written := *name
	*name = foldType(written)
	return checkType(field, *name, written)
}

func checkCounter(field string, value *int64) error {
	if value != nil && (*value < 0 || *value > MaxGeneration) {
		return Errorf(ErrInvalid, "%s is %d, but must be from 0 to %d", field, *value, int64(MaxGeneration))
	}
	return nil
}
