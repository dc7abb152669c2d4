package test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

func servicePut(name, owner, properties string) relations.Change {
	change := leasedPut("SERVICE/"+name, owner, 60)
	change.Properties = []byte(properties)
	return change
}

func TestServicesMatchFromTheStart(t *testing.T) {
	f := newLeaseFixture(t)
	f.hello("gw")
	const name, whole = "/com/acme/registry", `{"address":"tcp://h:1","interfaces":["x.y","com.acme.registry"]}`
	elsewhere := servicePut("x", "gw", whole)
	elsewhere.EntityType = "SERVICES"
	changes := []relations.Change{servicePut(name, "gw", whole), putOf("SERVICE/unleased", whole), elsewhere}
	for i, properties := range []string{
		`{"interfaces":["x"]}`, `{"address":"a"}`, `{"address":1,"interfaces":["x"]}`, `{"address":null,"interfaces":["x"]}`,
		`{"address":"a","interfaces":"x"}`, `{"address":"a","interfaces":null}`, `{"address":"a","interfaces":["x",1]}`,
		`{"address":"a","interfaces":["x",null]}`, `{"Address":"a","interfaces":["x"]}`,
	} {
		changes = append(changes, servicePut(fmt.Sprint("malformed", i), "gw", properties))
	}
	f.write(changes...)
	assert.Equal(t, `{"revision":1,"services":[{"service":"`+name+`","address":"tcp://h:1","interfaces":["x.y","com.acme.registry"]}]}`, f.answer("services", `{}`))

	for patterns, want := range map[struct{ Service, Interface string }]int{
		{Service: "/com/acme"}: 1, {Service: ".*/acme"}: 1, {Service: "/(org|com)/acme"}: 1, {Service: name + "$"}: 1,
		{Service: "/acme"}: 0, {Service: name + "/1"}: 0, {Service: "none|acme"}: 0, {Service: "/COM"}: 0,
		{Interface: `com\.acme`}: 1, {Interface: "acme"}: 0, {Service: "/com", Interface: "x"}: 1, {Service: "/com", Interface: "y"}: 0,
	} {
		services, err := f.acme.Services(t.Context(), client.ServicesOptions{Service: patterns.Service, Interface: patterns.Interface})
		require.NoError(t, err)
		assert.Len(t, services, want, "%+v", patterns)
	}
	f.assertRefusal("services", `{"service":"("}`, "400 invalid-request", "service is no regular expression")
	f.assertRefusal("services", `{"interface":"`+strings.Repeat("x", 257)+`"}`, "400 invalid-request", "the limit is 256")
}

func TestServicesPagesKeepOneRevisionAndLocatePrefersTheLiving(t *testing.T) {
	f := newLeaseFixture(t)
	f.hello("dead", "alive")
	const count = wire.MaxPageSize + 5
	var changes []relations.Change
	for i := range count {
		changes = append(changes, servicePut(fmt.Sprintf("%05d", i), "dead", `{"address":"a","interfaces":["sql","old"]}`))
	}
	for start := 0; start < count; start += 2000 {
		f.write(changes[start:min(start+2000, count)]...)
	}
	// Marking them all by sweeps would only take longer.
	f.execute(`WITH gone AS (DELETE FROM clients WHERE client_id = 'dead') UPDATE records SET orphan_since = lease_clock()`)

	listed := 0
	followPages(f, wire.Services, count/3, func(page wire.ServicesPage) string {
		f.write(servicePut("z", "alive", `{"address":"z","interfaces":["sql"]}`))
		listed += len(page.Services)
		return page.NextPageToken
	})
	assert.Equal(t, count, listed)
	last, err := f.acme.Services(t.Context(), client.ServicesOptions{Service: "z"})
	require.NoError(t, err)
	assert.Len(t, last, 1, "after a page with no match")

	assert.Equal(t, `{"service":"z","address":"z","interfaces":["sql"]}`, f.answer("locate", `{"interface":"sql"}`))
	const orphan = `{"service":"0000%d","address":"a","interfaces":["sql","old"],"orphanSince":"2030-01-01T00:00:00Z"}`
	assert.Equal(t, fmt.Sprintf(orphan, 0), f.answer("locate", `{"interface":"old"}`))
	assert.Equal(t, fmt.Sprintf(orphan, 7), f.answer("locate", `{"interface":"sql","service":"00007"}`))
	for _, body := range []string{`{"interface":"sq"}`, `{"interface":"old","service":"z"}`, `{"interface":"sql","service":"*"}`} {
		f.assertRefusal("locate", body, "404 not-found", "no such service")
	}
	f.assertRefusal("locate", `{}`, "400 invalid-request", "interface is missing")
}
