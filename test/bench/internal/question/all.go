package question

// All has the questions. Packages ladybug and indexed have the tables that the peers' texts name.
var All = []*Question{
	{
		Name: "A look-up with its ancestors", cases: lookUps,
		Armp: `MATCH (:ENDPOINT {serial: $serial})<-[:CONTAINS*]-(a) RETURN a.name`,
		Ladybug: `
			MATCH (:Endpoint {serial: $serial})<-[:HasEndpoint]-(r:Room)<-[:HasRoom]-(f:Floor)<-[:HasFloor]-(b:Building)<-[:HasBuilding]-(s:Site)
			UNWIND [r.name, f.name, b.name, s.name] AS name RETURN name`,
		SQL: `
			SELECT a.name FROM entities e
			JOIN contains r ON r.member = e.key
			JOIN contains f ON f.member = r.container
			JOIN contains b ON b.member = f.container
			JOIN contains s ON s.member = b.container
			JOIN entities a ON a.key = ANY (ARRAY[r.container, f.container, b.container, s.container])
			WHERE e.type = 'ENDPOINT' AND e.serial = @serial`,
	},
	{
		Name: "A filter in a building", cases: buildingFilters,
		Armp: `MATCH (:BUILDING {entityId: $id})-[:CONTAINS*]->(e:ENDPOINT) WHERE e.battery < $low RETURN e.entityId, e.battery`,
		Ladybug: `
			MATCH (:Building {id: $id})-[:HasFloor]->(:Floor)-[:HasRoom]->(:Room)-[:HasEndpoint]->(e:Endpoint)
			WHERE e.battery < $low RETURN e.id, e.battery`,
		SQL: `
			SELECT e.id, e.battery FROM entities b
			JOIN contains f ON f.container = b.key
			JOIN contains r ON r.container = f.member
			JOIN contains d ON d.container = r.member
			JOIN entities e ON e.key = d.member
			WHERE b.type = 'BUILDING' AND b.id = @id AND e.type = 'ENDPOINT' AND e.battery < @low`,
	},
	{
		Name: "Counts by floor in a site", cases: floorCounts,
		Armp: `
			MATCH (:SITE {entityId: $id})-[:CONTAINS*]->(f:FLOOR)-[:CONTAINS*]->(e:ENDPOINT)
			WHERE e.battery < $low RETURN f.name, count(e)`,
		Ladybug: `
			MATCH (:Site {id: $id})-[:HasBuilding]->(:Building)-[:HasFloor]->(f:Floor)-[:HasRoom]->(:Room)-[:HasEndpoint]->(e:Endpoint)
			WHERE e.battery < $low RETURN f.name, count(*)`,
		SQL: `
			SELECT (SELECT name FROM entities WHERE key = f.member), count(*) FROM entities s
			JOIN contains b ON b.container = s.key
			JOIN contains f ON f.container = b.member
			JOIN contains r ON r.container = f.member
			JOIN contains d ON d.container = r.member
			JOIN entities e ON e.key = d.member
			WHERE s.type = 'SITE' AND s.id = @id AND e.type = 'ENDPOINT' AND e.battery < @low
			GROUP BY f.member`,
	},
	{
		Name: "The top ten of the tenant", cases: topTens, WholeTenant: true, ordered: true,
		Armp:    `MATCH (e:ENDPOINT) WHERE e.battery >= $least RETURN e.entityId, e.battery ORDER BY e.battery, e.entityId LIMIT 10`,
		Ladybug: `MATCH (e:Endpoint) WHERE e.battery >= $least RETURN e.id, e.battery ORDER BY e.battery, e.id LIMIT 10`,
		SQL:     `SELECT id, battery FROM entities WHERE type = 'ENDPOINT' AND battery >= @least ORDER BY battery, id LIMIT 10`,
	},
	{
		Name: "An anti-join in a site", cases: antiJoins,
		Armp: `
			MATCH (:SITE {entityId: $id})-[:CONTAINS*]->(r:ROOM)
			WHERE NOT EXISTS { MATCH (r)-[:CONTAINS]->(e:ENDPOINT) WHERE e.battery < $low } RETURN r.name`,
		// This is several times as fast there as NOT EXISTS.
		Ladybug: `
			MATCH (:Site {id: $id})-[:HasBuilding]->(:Building)-[:HasFloor]->(:Floor)-[:HasRoom]->(r:Room)
			OPTIONAL MATCH (r)-[:HasEndpoint]->(e:Endpoint)
			WITH r.name AS name, min(e.battery) AS lowest WHERE lowest IS NULL OR lowest >= $low RETURN name`,
		SQL: `
			SELECT room.name FROM entities s
			JOIN contains b ON b.container = s.key
			JOIN contains f ON f.container = b.member
			JOIN contains r ON r.container = f.member
			JOIN entities room ON room.key = r.member
			WHERE s.type = 'SITE' AND s.id = @id AND room.type = 'ROOM' AND NOT EXISTS (
				SELECT FROM contains d JOIN entities e ON e.key = d.member
				WHERE d.container = r.member AND e.type = 'ENDPOINT' AND e.battery < @low)`,
	},
	{
		Name: "A filter over the tenant", cases: tenantFilters, WholeTenant: true,
		Armp:    `MATCH (e:ENDPOINT) WHERE e.battery = $charge RETURN e.entityId, e.serial`,
		Ladybug: `MATCH (e:Endpoint) WHERE e.battery = $charge RETURN e.id, e.serial`,
		SQL:     `SELECT id, serial FROM entities WHERE type = 'ENDPOINT' AND battery = @charge`,
	},
}
