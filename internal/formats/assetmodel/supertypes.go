package assetmodel

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/taxonomy"
	"github.com/armp/armp/relations"
)

// supertypes is a file's distinct statements that one type extends another, in its order.
type supertypes struct {
	statements []statement
	seen       map[[2]string]bool
}

type statement struct {
	line               int
	subtype, supertype string
}

// Extend adds a supertype to those that a type has in the tenant. Both are folded, and an empty one is passed over.
// Of the statements that make a loop, the last is dropped.
func (m *Model) Extend(line int, subtype, supertype string) {
	s, pair := &m.supertypes, [2]string{subtype, supertype}
	if subtype == "" || supertype == "" || s.seen[pair] || s.err() != nil {
		return
	}
	if s.seen == nil {
		s.seen = map[[2]string]bool{}
	}
	s.seen[pair], s.statements = true, append(s.statements, statement{line, subtype, supertype})
}

func (s *supertypes) err() error {
	if len(s.statements) <= taxonomy.MaxEntries {
		return nil
	}
	return formats.TooLargef("line %d: the file names more than the limit of %d supertypes", s.statements[taxonomy.MaxEntries].line, taxonomy.MaxEntries)
}

// Supertypes returns the direct ones that each type will have once the model is in a tenant.
func (m *Model) Supertypes(ctx context.Context, tenant model.Reader) (map[string][]string, error) {
	extends, err := storedSupertypes(ctx, tenant)
	if err != nil {
		return nil, err
	}
	_, err = m.supertypes.addTo(extends, &formats.Warnings{}) // The warnings come with the declarations.
	return extends, err
}

func storedSupertypes(ctx context.Context, tenant model.Reader) (map[string][]string, error) {
	extends := map[string][]string{}
	err := model.EachDeclaration(ctx, tenant, func(d relations.Declaration) error {
		if d.Kind() == relations.KindAsset && len(d.Extends) > 0 {
			extends[d.AssetType] = slices.Clone(d.Extends)
		}
		return nil
	})
	return extends, err
}

// declare visits a declaration for each type that the file extends. That has all else that the tenant's declaration has.
func (s *supertypes) declare(ctx context.Context, tenant model.Reader, warnings *formats.Warnings, visit formats.Visitor) error {
	if len(s.statements) == 0 {
		return nil
	}
	extends, err := storedSupertypes(ctx, tenant)
	if err != nil {
		return err
	}
	lines, err := s.addTo(extends, warnings)
	if err != nil {
		return err
	}
	declare := func(d relations.Declaration) error {
		line, extended := lines[d.AssetType]
		if !extended {
			return nil
		}
		delete(lines, d.AssetType)
		d.Extends = extends[d.AssetType]
		return visit(line, relations.NewDeclare(d))
	}
	// The tenant's declarations are read again, since their schemas may be too large to hold.
	if err := model.EachDeclaration(ctx, tenant, declare); err != nil {
		return err
	}
	for _, statement := range s.statements {
		if err := declare(relations.Declaration{AssetType: statement.subtype}); err != nil {
			return err
		}
	}
	return nil
}

// addTo adds the statements that can be kept to each type's supertypes. It returns the first line for each type that has any.
func (s *supertypes) addTo(extends map[string][]string, warnings *formats.Warnings) (lines map[string]int, _ error) {
	lines = map[string]int{}
	for _, statement := range s.statements {
		line, subtype, supertype := statement.line, statement.subtype, statement.supertype
		if !slices.Contains(extends[subtype], supertype) {
			inherited := taxonomy.Reach([]string{supertype}, func(name string) []string { return extends[name] })
			switch {
			case slices.Contains(inherited, subtype):
				warnings.Countf("supertypes that would close a loop are left out", "line %d: %s extends %s", line, subtype, supertype)
				continue
			case len(extends[subtype]) == relations.MaxExtends:
				warnings.Countf("supertypes past the limit for one type are left out", "line %d: %s extends %s, and has %d already", line, subtype, supertype, relations.MaxExtends)
				continue
			case len(inherited) > taxonomy.MaxInherited:
				return nil, formats.TooLargef("line %d: %s would extend more than the limit of %d types, at all depths together", line, subtype, taxonomy.MaxInherited)
			}
			extends[subtype] = append(extends[subtype], supertype)
		}
		if _, known := lines[subtype]; !known {
			lines[subtype] = line
		}
	}
	return lines, nil
}
