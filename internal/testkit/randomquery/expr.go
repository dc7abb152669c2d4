package randomquery

import (
	"maps"
	"regexp"
	"slices"
	"strings"
)

var placeholder = regexp.MustCompile(`@[a-z]+`)

// words has the placeholders that stand for one of some texts.
var words = map[string][]string{
	"compare":    {"=", "<>", "<", "<=", ">", ">="},
	"quantifier": {"all", "any", "none", "single"},
	"sorted":     {"level", "load", "name", "misc", "active", "zone", "entityId"},
	"direction":  {"", " DESC"},
	"window":     {"LIMIT 1", "LIMIT 3", "LIMIT 10", "SKIP 2 LIMIT 2", "SKIP 400 LIMIT 5"},
	"not":        {"", "NOT "},
	"distinct":   {"", "DISTINCT "},
	"key":        {"'level'", "'misc'", "'zone'", "'entityId'", "'assetType'"},
	"label":      {"ROOM", "ROOM", "Room", "ROOM", "PUMP", "PUMP", "pump", "FAN", "PUMP_2", "BOILER", "MACHINE", "MACHINE", "MACHINE", "ASSET", "ASSET", "ASSET"},
}

// constants has the placeholders that stand for a value that a property may have.
var constants = map[string]property{"level": level, "load": load, "name": name, "misc": misc, "weight": weight}

// expr returns an expression that can stand as an operand. Its kind must be [generator.available].
func (g *generator) expr(k kind) string {
	if g.careless && g.available(node) && k != node && k != link && k != path && g.chance(15) {
		g.query.MayFail = true
		return g.variable(node) + ".misc"
	}
	if g.depth > 0 && g.chance(pick(g.rng, []int{30, 80})) && (k != node && k != link && k != path || g.chance(20)) {
		g.depth--
		defer func() { g.depth++ }()
		return g.expandOne(branchesOf(k))
	}
	if name := g.variable(k); name != "" && (grammar[k].leaves == nil || g.chance(65)) {
		return name
	}
	return g.expandOne(grammar[k].leaves)
}

func branchesOf(k kind) []string {
	shared, names := generalBranches, []string{"@same", "@" + string(k)}
	if list, ok := listOf[k]; ok {
		shared, names = slices.Concat(shared, itemBranches), append(names, "@list", "@"+string(list))
	}
	for _, item := range slices.Sorted(maps.Keys(listOf)) {
		if listOf[item] == k {
			shared, names = slices.Concat(shared, listBranches), append(names, ":item", ":"+string(item))
		}
	}
	branches, replacer := slices.Clone(grammar[k].branches), strings.NewReplacer(names...)
	for _, template := range shared {
		branches = append(branches, replacer.Replace(template))
	}
	return branches
}

// available reports whether there is an expression of a kind. Nodes, relationships and paths come only from variables.
func (g *generator) available(k kind) bool {
	return k != node && k != link && k != path || slices.ContainsFunc(g.scope, func(v variable) bool { return v.kind == k })
}

func (g *generator) availableKind() kind {
	for {
		if k := pick(g.rng, kinds); g.available(k) {
			return k
		}
	}
}

func (g *generator) usable(template string) bool {
	return !slices.ContainsFunc(placeholder.FindAllString(template, -1), func(name string) bool {
		return !g.available(kind(name[1:])) || name == "@bare" && !g.available(node)
	})
}

func (g *generator) expandOne(templates []string) string {
	for {
		if template := pick(g.rng, templates); g.usable(template) {
			return g.expand(template)
		}
	}
}

// iteration is the placeholder for "x IN list", such as @each:integer. The rest of the template has that x as @it.
var iteration = regexp.MustCompile(`@each:([a-z]+)`)

// expand fills a template from left to right. The variables that it brings in last until its end.
func (g *generator) expand(template string) string {
	defer func(outer []variable) { g.scope = outer }(g.scope)
	if match := iteration.FindStringSubmatch(template); match != nil {
		item := kind(match[1])
		before, after, _ := strings.Cut(template, match[0])
		before, list := g.expand(before), g.expr(listOf[item])
		it := g.declare(item)
		return before + it + " IN " + list + g.expand(strings.ReplaceAll(after, "@it", it))
	}
	return placeholder.ReplaceAllStringFunc(template, func(name string) string { return g.fill(name[1:]) })
}

func (g *generator) fill(name string) string {
	if choices, ok := words[name]; ok {
		return g.oneOf(choices...)
	}
	if p, ok := constants[name]; ok {
		return g.constant(g.oneOf(p.values...))
	}
	switch name {
	case "id":
		return g.constantText(g.entity().ID)
	case "named":
		entity := g.entity()
		return g.constantText(entity.Type + "/" + entity.ID)
	case "labels":
		return g.expand(g.oneOf("", "", ":@label", ":@label", ":@label|@label"))
	case "chain":
		return g.matching().relationship(true, false)
	case "scanned":
		return g.expandOne(scanConditions)
	case "way":
		return g.expandOne(pathConditions)
	case "something":
		return g.expr(g.availableKind())
	case "condition":
		return g.condition()
	case "pattern":
		return g.innerPattern()
	case "bare":
		return g.barePattern()
	case "subquery":
		return g.subquery()
	}
	return g.expr(kind(name))
}

func (g *generator) condition() string {
	return several(pick(g.rng, []int{1, 1, 1, 1, 1, 1, 2, 2, 3}), g.oneOf(" AND ", " AND ", " AND ", " OR "), func() string { return g.expandOne(conditions) })
}
