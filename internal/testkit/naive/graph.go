package naive

import (
	"maps"
	"slices"

	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// Graph is a tenant that can be asked. It serves one goroutine.
type Graph struct {
	tenant   reference.Tenant
	entities []relations.Entity
	// links has each link under both of its ends.
	links map[relations.Entity][]relations.Link
	// properties is by entity or link.
	properties map[any]object
	labels     map[labelling]bool
}

type labelling struct{ entityType, assetType, label string }

// NewGraph returns a tenant's graph.
func NewGraph(tenant reference.Tenant) *Graph {
	g := &Graph{tenant: tenant, entities: tenant.Entities(), links: map[relations.Entity][]relations.Link{}, properties: map[any]object{}, labels: map[labelling]bool{}}
	for _, link := range slices.SortedFunc(maps.Keys(tenant.Links), relations.Link.Compare) {
		g.links[link.Source] = append(g.links[link.Source], link)
		g.links[link.Target] = append(g.links[link.Target], link)
		g.properties[link] = storedProperties(tenant.Properties[link])
	}
	for _, entity := range g.entities {
		g.properties[entity] = storedProperties(tenant.Records[entity].Properties)
	}
	return g
}

func storedProperties(text []byte) object {
	if text == nil {
		return object{}
	}
	properties := fromJSON(text).(object)
	maps.DeleteFunc(properties, func(_ string, value any) bool { return value == nil })
	return properties
}

func (g *Graph) hasLabel(entity relations.Entity, label string) bool {
	key := labelling{entity.Type, g.tenant.Records[entity].AssetType, label}
	if _, known := g.labels[key]; !known {
		g.labels[key] = g.tenant.Is(entity, label)
	}
	return g.labels[key]
}

func (g *Graph) entityProperty(entity relations.Entity, key string) any {
	switch key {
	case "entityType":
		return entity.Type
	case "entityId":
		return entity.ID
	case "assetType":
		if assetType := g.tenant.Records[entity].AssetType; assetType != "" {
			return assetType
		}
		return nil
	}
	return g.properties[entity][key]
}

func (g *Graph) inherited(entity relations.Entity, key string) any {
	for level := []relations.Entity{entity}; len(level) > 0; {
		var above []relations.Entity
		for _, near := range level {
			if value := g.entityProperty(near, key); value != nil {
				return value
			}
			for _, link := range g.links[near] {
				if link.Type == relations.Contains && link.Target == near {
					above = append(above, link.Source)
				}
			}
		}
		slices.SortFunc(above, relations.Entity.Compare)
		level = slices.Compact(above)
	}
	return nil
}
