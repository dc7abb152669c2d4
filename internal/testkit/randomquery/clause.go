package randomquery

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// clauses returns those that come before a RETURN.
func (g *generator) clauses(count int) string {
	first := true
	return several(count, " ", func() string {
		roll := g.rng.IntN(100)
		if first {
			roll, first = g.rng.IntN(50), false
		}
		switch {
		case roll < 45:
			return g.match()
		case roll < 57:
			return g.unwind()
		}
		return g.projection("WITH")
	})
}

func (g *generator) unwind() string {
	// This takes the rows past the size of a batch.
	if g.imported == 0 && g.chance(8) {
		return fmt.Sprintf("UNWIND [x IN range(1, %d) | x %% 5] AS %s", 200+g.rng.IntN(2000), g.declare(integer))
	}
	item := pick(g.rng, itemKinds)
	if !g.available(item) {
		item = anything
	}
	list := g.expr(listOf[item])
	return "UNWIND " + list + " AS " + g.declare(item)
}

func (g *generator) subquery() string {
	defer func(imported int) { g.imported = imported }(g.imported)
	g.imported = len(g.scope)
	if g.chance(15) {
		return g.union()
	}
	return g.clauses(1+g.rng.IntN(2)) + " " + g.projection("RETURN")
}

func (g *generator) union() string {
	outer, columns := g.scope, []variable{{g.alias(), pick(g.rng, kinds)}, {g.alias(), integer}}[:1+g.rng.IntN(2)]
	return several(2+g.rng.IntN(2), g.oneOf(" UNION ", " UNION ALL "), func() string {
		g.scope = outer
		clauses := g.clauses(1 + g.rng.IntN(2))
		var items []string
		for _, column := range columns {
			if !g.available(column.kind) {
				column.kind = anything
			}
			items = append(items, g.expr(column.kind)+" AS "+column.name)
		}
		return clauses + " RETURN " + g.expand("@distinct") + strings.Join(items, ", ")
	})
}

// alias returns a name that the query has nowhere else.
func (g *generator) alias() string {
	g.aliases++
	return fmt.Sprint("c", g.aliases)
}

// item is one of a projection's. Its expression is its name if it only passes a variable on.
type item struct {
	variable
	expr string
}

// projection returns a WITH or a RETURN, and leaves its items as the scope.
func (g *generator) projection(keyword string) string {
	distinct, aggregating := g.chance(25), g.chance(35)
	star := g.imported == 0 && len(g.scope) > 0 && g.chance(8)
	items := g.items(keyword, star, aggregating)

	var texts []string
	if star {
		texts = []string{"*"}
	}
	old, projected := g.scope, slices.Clone(g.scope[:g.imported])
	shadowed := g.shadow(items)
	for _, item := range items {
		projected = append(projected, item.variable)
		if item.expr != item.name {
			texts = append(texts, item.expr+" AS "+item.name)
		} else if !star {
			texts = append(texts, item.name)
		}
	}
	if distinct {
		keyword += " DISTINCT"
	}
	text := keyword + " " + strings.Join(texts, ", ")

	// What follows the items sees the old variables too, unless several old rows have become one.
	g.scope = slices.Concat(old, projected[g.imported:])
	for i := g.imported; i < len(old); i++ {
		if distinct || aggregating || old[i].name == shadowed {
			g.scope[i].kind = hidden
		}
	}
	if shadowed != "" { // An item's expression would now mean something else.
		for i := range items {
			items[i].expr = items[i].name
		}
	}
	with := strings.HasPrefix(keyword, "WITH")
	text += g.orderAndWindow(items, with)
	if with {
		text += g.where(40)
	}
	g.scope = projected
	return text
}

// shadow may give an item the name of a variable that is not passed on, and then returns that name.
func (g *generator) shadow(items []item) string {
	if len(g.scope) == g.imported || !g.chance(20) {
		return ""
	}
	name, i := pick(g.rng, g.scope[g.imported:]).name, g.rng.IntN(len(items))
	if items[i].expr == items[i].name || slices.ContainsFunc(items, func(other item) bool { return other.name == name }) {
		return ""
	}
	items[i].name = name
	return name
}

func (g *generator) items(keyword string, star, aggregating bool) (items []item) {
	passing := 30
	if keyword == "WITH" && !aggregating {
		passing = 65
	}
	for _, v := range g.scope[g.imported:] {
		if star || g.chance(passing) {
			items = append(items, item{v, v.name})
		}
	}
	computed := g.rng.IntN(3)
	if aggregating {
		computed = g.rng.IntN(2)
	} else if len(items) == 0 {
		computed = max(computed, 1)
	}
	for range computed {
		k := g.availableKind()
		items = append(items, item{variable{g.alias(), k}, g.expr(k)})
	}
	for wanted := len(items) + 1 + g.rng.IntN(2); aggregating && len(items) < wanted; {
		if a := pick(g.rng, aggregates); g.usable(a.template) {
			items = append(items, item{variable{g.alias(), a.kind}, g.expand(a.template)})
		}
	}
	g.rng.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	return items
}

// orderAndWindow may return ORDER BY, SKIP and LIMIT. Where more clauses follow, it mostly breaks the ties, which would leave the answer open.
func (g *generator) orderAndWindow(items []item, followed bool) (text string) {
	if g.chance(10) {
		text = " SKIP " + g.constant(g.oneOf("0", "1", "1", "2", "5"))
	}
	if g.chance(25) {
		text += " LIMIT " + g.constant(g.oneOf("0", "1", "1", "2", "2", "3", "3", "5", "10", "10", "1100", "9223372036854775807"))
	}
	var keys []string
	if g.chance(25) || text != "" && g.chance(75) {
		for range pick(g.rng, []int{1, 1, 1, 2}) {
			keys = append(keys, g.sortKey(items))
		}
	}
	if followed && (text != "" && g.chance(90) || g.chance(15)) {
		for _, item := range items {
			keys = append(keys, item.name)
		}
	}
	if keys == nil {
		return text
	}
	for i := range keys {
		keys[i] += g.oneOf("", "", " ASC", " DESC", " DESC")
	}
	return " ORDER BY " + strings.Join(keys, ", ") + text
}

func (g *generator) sortKey(items []item) string {
	var key string
	switch roll := g.rng.IntN(10); {
	case roll < 4 && g.available(node):
		key = g.variable(node) + g.oneOf(".level", ".load", ".name", ".misc", ".entityId")
	case roll < 7:
		key = pick(g.rng, items).name
	case roll < 8:
		key = pick(g.rng, items).expr
	default:
		key = g.expr(g.availableKind())
	}
	if json.Valid([]byte(strings.Trim(key, "(- )"))) { // A bare literal would be taken for a slip from SQL.
		return "coalesce(" + key + ")"
	}
	return key
}
