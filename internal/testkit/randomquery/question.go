package randomquery

// questions are whole queries, of the forms that users ask most and that the engine has short cuts for.
// Queries that are drawn clause by clause seldom meet all the conditions of those. Each has a node named e.
var questions = []string{
	"MATCH (e@labels) RETURN e.entityType, e.entityId ORDER BY e.@sorted@direction @window",
	"MATCH (e@labels) WHERE @scanned RETURN e.entityType, e.entityId ORDER BY e.@sorted@direction @window",
	"MATCH (e@labels) WHERE @scanned RETURN e ORDER BY e.@sorted@direction, e.entityId@direction @window",
	"MATCH (e@labels) WHERE e.level @compare @level RETURN e ORDER BY e.level@direction, e.@sorted@direction @window",
	"MATCH (e@labels) WHERE e.misc @compare @misc RETURN e.entityType, e.entityId ORDER BY e.misc@direction @window",
	"MATCH (e@labels) WHERE e.load IS NOT NULL RETURN e.entityType, e.entityId ORDER BY e.load@direction, e.entityId @window",
	"MATCH (e@labels) WHERE e.name IN [@name, @name, @name] RETURN e.entityType, e.entityId ORDER BY e.name@direction @window",
	"MATCH (e@labels) WHERE @scanned AND @scanned RETURN e.entityType, e.entityId",
	"MATCH (e@labels) WHERE e.misc @compare @misc AND e.misc @compare @misc RETURN e.entityType, e.entityId",
	"MATCH (start {entityId: @id})@chain(e@labels) WHERE @scanned RETURN @distinct start.entityType, e",
	"MATCH (start@labels)@chain(e@labels) RETURN start.level, count(@distinct e)",
	"MATCH (start@labels)-[:CONTAINS*]->(e@labels) RETURN start.entityId, e.entityType, count(*)",
	"MATCH (start@labels)@chain()@chain(e@labels) RETURN DISTINCT start, e",
	"MATCH (start@labels)@chain(e)--(next) RETURN DISTINCT e, next",
	"MATCH (start)-[:FEEDS*]->(e@labels)-[*]->(next@labels) RETURN DISTINCT start, e, next",
	"MATCH (e@labels) RETURN e, COUNT { (e)@chain() } @compare 1, 0 @compare COUNT { (e)@chain() }",
	"MATCH (e@labels)@chain() RETURN e, count(*) @compare 1",
	"MATCH (e@labels) OPTIONAL MATCH route = (e)@chain(@labels) WITH e, route RETURN @distinct e, route IS NULL",
	"MATCH (e@labels) WHERE e IN [(e)@chain(next) | next] RETURN e",
	"MATCH (e@labels) WHERE @not(e)@chain(@labels) RETURN count(*), sum(e.level)",
}

// scanConditions are those on e that a scan tests itself.
var scanConditions = []string{
	"e.level @compare @level", "e.level = @level", "e.load @compare @load", "e.name @compare @name", "e.name STARTS WITH @name", "e.misc @compare @misc",
	"e.misc IN [@misc, @misc, @load]", "e.zone IS NOT NULL", "e.active = true", "e.entityId @compare @id", "e.assetType = 'PUMP'",
}
