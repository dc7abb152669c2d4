package question

import (
	"cmp"
	"slices"

	"github.com/armp/armp/test/bench/internal/estate"
)

const (
	// A fifth of the endpoints have a charge below lowBattery. Three rooms in ten have none below veryLowBattery.
	lowBattery, veryLowBattery = 20, 8
	// An endpoint has one of so many charges.
	charges = 100
	// maxCases bounds the memory that the cases take.
	maxCases = 10_000
)

// casesOf makes a case of each place of a type, or of a sample from the whole estate. Neighbours do not follow one another.
func casesOf(e *estate.Estate, entityType string, parameters func(estate.Place) map[string]any, answer func(estate.Place) []row) []Case {
	const stride = 7919 // A prime, so that it reaches every place.
	places := e.Places(entityType)
	cases := make([]Case, min(len(places), maxCases))
	for i := range cases {
		place := places[i*stride%len(places)]
		cases[i] = Case{Parameters: parameters(place), answer: func() []row { return answer(place) }}
	}
	return cases
}

func below(charge int) func(estate.Place) map[string]any {
	return func(place estate.Place) map[string]any { return map[string]any{"id": place.Entity().ID, "low": charge} }
}

func endpointsBelow(charge int, place estate.Place) []estate.Place {
	return slices.DeleteFunc(place.Endpoints(), func(endpoint estate.Place) bool { return endpoint.Battery() >= charge })
}

func lookUps(e *estate.Estate) []Case {
	bySerial := func(endpoint estate.Place) map[string]any { return map[string]any{"serial": endpoint.Serial()} }
	return casesOf(e, estate.Endpoint, bySerial, func(endpoint estate.Place) (rows []row) {
		for above, ok := endpoint.Parent(); ok; above, ok = above.Parent() {
			rows = append(rows, row{above.Name()})
		}
		return rows
	})
}

func buildingFilters(e *estate.Estate) []Case {
	return casesOf(e, estate.Building, below(lowBattery), func(building estate.Place) []row {
		return chargesOf(endpointsBelow(lowBattery, building))
	})
}

func chargesOf(endpoints []estate.Place) (rows []row) {
	for _, endpoint := range endpoints {
		rows = append(rows, row{endpoint.Entity().ID, endpoint.Battery()})
	}
	return rows
}

func floorCounts(e *estate.Estate) []Case {
	return casesOf(e, estate.Site, below(lowBattery), func(site estate.Place) (rows []row) {
		for _, floor := range site.Within(estate.Floor) {
			if count := len(endpointsBelow(lowBattery, floor)); count > 0 {
				rows = append(rows, row{floor.Name(), count})
			}
		}
		return rows
	})
}

func antiJoins(e *estate.Estate) []Case {
	return casesOf(e, estate.Site, below(veryLowBattery), func(site estate.Place) (rows []row) {
		for _, room := range site.Within(estate.Room) {
			if len(endpointsBelow(veryLowBattery, room)) == 0 {
				rows = append(rows, row{room.Name()})
			}
		}
		return rows
	})
}

func endpointsByCharge(e *estate.Estate) (byCharge [charges][]estate.Place) {
	for _, endpoint := range e.Places(estate.Endpoint) {
		byCharge[endpoint.Battery()] = append(byCharge[endpoint.Battery()], endpoint)
	}
	return byCharge
}

// topTens leave out the flattest batteries, from none to a tenth of them, so that the calls differ.
func topTens(e *estate.Estate) (cases []Case) {
	byCharge := endpointsByCharge(e)
	for least := range charges / 10 {
		cases = append(cases, Case{Parameters: map[string]any{"least": least}, answer: func() (rows []row) {
			for charge := least; len(rows) < 10; charge++ {
				tied := chargesOf(byCharge[charge])
				slices.SortFunc(tied, func(a, b row) int { return cmp.Compare(a[0].(string), b[0].(string)) })
				rows = append(rows, tied...)
			}
			return rows[:10]
		}})
	}
	return cases
}

func tenantFilters(e *estate.Estate) (cases []Case) {
	for charge, endpoints := range endpointsByCharge(e) {
		cases = append(cases, Case{Parameters: map[string]any{"charge": charge}, answer: func() (rows []row) {
			for _, endpoint := range endpoints {
				rows = append(rows, row{endpoint.Entity().ID, endpoint.Serial()})
			}
			return rows
		}})
	}
	return cases
}
