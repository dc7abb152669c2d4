package table

import (
	"slices"

	"github.com/armp/armp/internal/formats/suggest"
)

// watchUnlinked returns nil if the table has no property that could have been meant to make relations.
// One that is named in the mapping's columns is meant as it is, and so is any in an export.
func (h *header) watchUnlinked() *suggest.Unlinked {
	if h.entity == nil || h.exported != nil {
		return nil
	}
	register := suggest.Register{
		Header: namesOf(h.cells), ID: h.entity.id, Mapped: h.fields == nil,
		Contained: h.places != nil || slices.ContainsFunc(h.links, func(c linkColumn) bool { return c.form == containedBy }),
	}
	for _, c := range h.properties {
		if c.Kind == "" {
			register.Properties = append(register.Properties, c.Index)
		}
	}
	if register.Properties == nil {
		return nil
	}
	return suggest.NewUnlinked(register)
}
