package randomquery

// kind is the type of an expression. Any expression may also be null.
type kind string

const (
	boolean  kind = "boolean"
	integer  kind = "integer"
	number   kind = "number"
	text     kind = "text"
	date     kind = "date"
	object   kind = "map"
	anything kind = "any"
	node     kind = "entity"
	link     kind = "relation"
	path     kind = "path"

	integers kind = "integers"
	texts    kind = "texts"
	nodes    kind = "entities"
	links    kind = "relations"
	mixed    kind = "mixed"

	// hidden is for a variable that may not be read, and whose name is not yet free.
	hidden kind = "hidden"
)

var (
	// kinds has each as often as it is to be drawn.
	kinds = []kind{
		boolean, boolean, integer, integer, integer, integer, number, number, text, text, text, date, object, anything, anything,
		node, node, link, path, integers, texts, nodes, links, mixed,
	}
	itemKinds = []kind{integer, integer, text, node, link, anything}
	listOf    = map[kind]kind{integer: integers, text: texts, node: nodes, link: links, anything: mixed}
)

// rule has the templates of a kind's expressions. A leaf may be used at any depth.
//
// In a template, @ and the name of a kind stands for an expression of that kind. See [generator.fill] for the other names.
type rule struct{ leaves, branches []string }

var grammar = map[kind]rule{
	boolean: {
		[]string{"true", "false", "@entity.active", "(@entity:@label)", "(@entity.level @compare @level)", "(@entity.name @compare @name)"},
		[]string{
			"(@boolean AND @boolean)", "(@boolean OR @boolean)", "(@boolean XOR @boolean)", "(NOT @boolean)", "(@boolean @compare @boolean)",
			"(@integer @compare @integer)", "(@number @compare @number)", "(@integer @compare @number @compare @integer)", "(@text @compare @text)",
			"(@any @compare @any)", "(@date @compare @date)", "(@integers @compare @integers)", "(@mixed = @mixed)", "(@map <> @map)",
			"(@entity = @entity)", "(@entity <> @entity)", "(@relation = @relation)", "(@path = @path)", "(@entity:@label:@label)", "(@entity:NOTHING)", "(@relation:FEEDS|ZONES)",
			"(@any IS NULL)", "(@entity IS NULL)", "(@integer IS NOT NULL)", "exists(@entity.load)", "toBoolean(toString(@boolean))",
			"(@integer IN @integers)", "(@text IN @texts)", "(@any IN @mixed)", "(@number IN range(-40, 1) + [@level])", "(@entity IN @entities)", "(@relation IN @relations)",
			"(@text STARTS WITH @text)", "(@text ENDS WITH @text)", "(@text CONTAINS @text)", "(@text =~ 'a.*|B')", "(@text =~ '(?i)b')",
			"@quantifier(@each:integer WHERE @it @compare @integer)", "@quantifier(@each:text WHERE @boolean)",
			"@quantifier(@each:entity WHERE @it.level @compare @level)", "@quantifier(@each:relation WHERE @it.weight @compare @weight)",
			"EXISTS { @pattern }", "EXISTS { MATCH @pattern WHERE @condition }", "EXISTS { @subquery }",
		},
	},
	integer: {
		[]string{"@level", "@level", "@entity.level", "@entity.level", "@entity.place.floor", "@relation.weight", "length(@path)"},
		[]string{
			"(@integer + @integer)", "(@integer - @integer)", "(@integer * @integer)", "(@integer / 2)", "(@integer % 3)", "(- @integer)",
			"abs(@integer)", "sign(@integer)", "toInteger(@entity.load)", "toInteger(@text)", "size(@text)", "size(@mixed)", "size(@entities)", "size(@relations)",
			"inherited(@entity, 'level')", "@entity['level']", "@map.level", "@date.year",
			"reduce(sum = 0, @each:integer | sum * 2 % 5 + @it)", "CASE WHEN true THEN @integer ELSE 1 / 0 END",
			"COUNT { @pattern }", "COUNT { MATCH @pattern WHERE @condition }", "COUNT { @subquery }",
		},
	},
	number: {
		[]string{"@load", "@entity.load", "@entity.load", "@integer"},
		[]string{
			"(@number + @number)", "(@number - @integer)", "(@number * @number)", "(@number / 2.0)", "(toFloat(@integer) / @integer)", "(@number % 2)",
			"(@integer ^ 2)", "(- @number)", "abs(@number)", "toFloat(@number)", "toFloat(@text)", "floor(toFloat(@number))", "ceil(toFloat(@number))", "sqrt(@number)",
		},
	},
	text: {
		[]string{"@name", "@entity.name", "@entity.name", "@entity.entityId", "@entity.entityType", "@entity.assetType", "inherited(@entity, 'zone')", "type(@relation)"},
		[]string{
			"(@text + @text)", "toUpper(@text)", "toLower(@text)", "trim(@text)", "reverse(@text)", "left(@text, 1)", "right(@text, 2)", "substring(@text, 1)",
			"substring(@text, 0, 2)", "replace(@text, 'a', 'B')", "toString(@integer)", "toString(@boolean)", "toString(@date)", "@entity.place.wing", "id(@entity)",
		},
	},
	date:   {[]string{"date('2020-01-01')", "date(@entity.installed)"}, nil},
	object: {[]string{"{level: 1}", "@entity.place", "properties(@entity)"}, []string{"{level: @integer}", "{b: @any, a: @text}", "properties(@relation)"}},
	anything: {
		[]string{"@misc", "null", "@entity.misc", "@entity.misc", "@relation.misc", "@entity.unknown"},
		[]string{"@entity[@key]", "inherited(@entity, @key)", "{a: @something}['a']", "[@something][0]", "[@something, @something][@integer % 2]"},
	},
	node: {nil, []string{"startNode(@relation)", "endNode(@relation)"}},
	integers: {
		[]string{"[]", "[1, 2]", "[2, null, 0, 2]", "range(0, 2)", "[@integer, @integer]"},
		[]string{
			"range(1, coalesce(@integer % 4, 2))", "range(3, 0, -2)", "(@integers + [@integer])", "[@each:integer | @it + @integer]", "[@each:entity | @it.level]",
			"[@each:integer WHERE @it <> 0 | 6 / @it]", "[@each:integer | CASE WHEN @it <> 0 THEN 6 % @it END]", "[@each:relation | @it.weight]",
			"[@each:entity | COUNT { (@it)--() }]", "[@pattern WHERE @condition | @integer]",
		},
	},
	texts: {
		[]string{"['a', 'ab']", "@entity.tags", "labels(@entity)"},
		[]string{"[@text, @text]", "keys(@entity)", "keys(@relation)", "keys(@map)", "split(@text, 'b')", "[@each:entity | @text]", "[@each:relation | type(@it)]", "[@pattern | @text]"},
	},
	nodes: {[]string{"[@entity, @entity]", "nodes(@path)", "nodes(@path)", "[]"}, []string{"[@pattern | @entity]", "[@each:relation | endNode(@it)]"}},
	links: {[]string{"[@relation]", "relationships(@path)", "relationships(@path)", "[]"}, nil},
	mixed: {[]string{"[1, 1.0, 'a', null, [1], true]", "[@any, @any]"}, []string{"[@something, @something, @something]", "@integers", "@texts", "[@each:any | [@it]]"}},
}

// These branches serve every kind, every kind of item, and every kind of list. In them, @same is that kind and @item a list's items.
var (
	generalBranches = []string{"coalesce(@same, @same)", "CASE WHEN @boolean THEN @same ELSE @same END", "CASE @integer WHEN 1 THEN @same WHEN @integer THEN @same END"}
	itemBranches    = []string{"head(@list)", "last(@list)", "@list[@integer]"}
	listBranches    = []string{"(@same + @same)", "tail(@same)", "reverse(@same)", "@same[1..]", "@same[..@integer]", "@same[@integer..@integer]", "[@each:item WHERE @boolean]"}
)

// conditions are for a WHERE. Most are what a planner can push into a scan, turn into a join, or answer by a walk.
var conditions = []string{
	"@entity.level @compare @level", "@entity.level = @level", "@level @compare @entity.level", "@entity.load @compare @load", "@entity.name @compare @name", "@entity.misc @compare @misc",
	"@entity.level IN [@level, @load, @level]", "@entity.misc IN [@misc, @misc, @misc, @misc]", "@entity.name STARTS WITH @name", "@entity.load IS NOT NULL",
	"@entity.misc IS NOT NULL", "@entity.zone IS NULL", "@entity.entityId @compare @id", "@entity.entityId IN [@id, @id, @id, @misc]", "@entity.entityType @compare 'PUMP'",
	"@entity.assetType @compare 'PUMP'", "@entity:@label", "NOT @entity:@label", "@entity.active", "@entity <> @entity", "@entity.level @compare @integer",
	"@entity.level = @entity.level", "@entity.misc = @entity.misc", "@entity.load = @integer", "@entity.name = @entity.entityId", "@relation.weight @compare @weight",
	"@entity = @entity", "@entity IN @entities", "@entity.entityId IN @texts", "@entity.level IN @integers", "@entity.misc IN @mixed", "(@entity:@label|@label)",
	"id(@entity) = @named", "id(@entity) IN [@named, @named, @misc]", "id(@entity) = id(@entity)", "@entity IS NULL", "@integer @compare @level",
	"@bare", "@bare", "NOT @bare", "NOT @bare", "(@bare OR @boolean)", "@way", "@way", "@boolean", "@boolean", "@boolean", "@boolean", "@boolean", "@boolean",
}

// pathConditions are those that a walk may test on its way, and some that it may not.
var pathConditions = []string{
	"length(@path) @compare 2", "size(@relations) @compare 2", "@not@entity IN nodes(@path)", "@not@relation IN @relations", "nodes(@path)[1].level @compare @level",
	"@not@quantifier(x IN nodes(@path) WHERE x.level @compare @integer)", "all(x IN nodes(@path) WHERE x.name IS NOT NULL)", "none(x IN nodes(@path) WHERE x:@label)",
	"all(x IN nodes(@path) WHERE x <> @entity)", "all(x IN nodes(@path) WHERE (x)-[:CONTAINS]-())", "all(x IN @relations WHERE x.weight @compare @integer)",
	"@not@quantifier(x IN @relations WHERE x.weight @compare @weight)", "none(x IN @relations WHERE type(x) = 'FEEDS') AND @condition",
}

// aggregate is a template of an item that aggregates.
type aggregate struct {
	kind     kind
	template string
}

var aggregates = []aggregate{
	{integer, "count(*)"},
	{integer, "count(*)"},
	{integer, "count(@entity)"},
	{integer, "count(DISTINCT @entity)"},
	{integer, "count(DISTINCT @entity)"},
	{integer, "count(@distinct@something)"},
	{integer, "sum(@distinct@integer)"},
	{integer, "min(@integer)"},
	{integer, "max(@integer) - count(*)"},
	{integer, "size(collect(@distinct@text))"},
	{integer, "percentileDisc(@integer, 0.5)"},
	{number, "sum(@number)"},
	{number, "avg(@distinct@number)"},
	{number, "max(@number)"},
	{number, "percentileCont(@integer, 0.25)"},
	{text, "min(@text)"},
	{anything, "max(@any)"},
	{boolean, "count(*) > 1"},
	{object, "{level: count(@any)}"},
	{integers, "collect(@distinct@integer)"},
	{integers, "[x IN collect(@integer) WHERE x > 0 | x + 1]"},
	{texts, "collect(@distinct@text)"},
	{nodes, "collect(@distinct@entity)"},
	{links, "collect(@distinct@relation)"},
}
