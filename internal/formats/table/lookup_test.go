package table_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

// tenantWith returns one that has a record for each of some TYPE/ID.
func tenantWith(t *testing.T, names ...string) model.Reader {
	var changes []relations.Change
	for _, name := range names {
		entity, err := relations.ParseEntity(name)
		require.NoError(t, err)
		changes = append(changes, relations.NewPut(entity, []byte(`{}`)))
	}
	return filetest.TenantOf(t, changes...)
}

func TestUntypedIDIsFoundInTheFileAndThenTheTenant(t *testing.T) {
	o := mappedBy(t, `{"id": "id", "typeColumn": "kind", "parent": "in", "links": ["by:IS_MANAGED_BY"]}`)
	o.Tenant = tenantWith(t, "DESK/lab", "SITE/hq", "USER/ann")
	requireReading(t, "id,kind,in,by\nd,pc,lab,ann\nlab,room,hq,\nlab,room,,\n", o, `
		merge PC/d {}
		link ROOM/lab CONTAINS PC/d
		link USER/ann MANAGES PC/d
		merge ROOM/lab {}
		link SITE/hq CONTAINS ROOM/lab
		merge ROOM/lab {}`)

	o = mappedBy(t, `{"source": "from:AHU", "target": "to", "relationType": "FEEDS"}`)
	o.Tenant = tenantWith(t, "VAV/v")
	requireReading(t, "from,to\na,b\nb,v\n", o, "link AHU/a FEEDS AHU/b\nlink AHU/b FEEDS VAV/v")

	o = mappedBy(t, `{"id": "id", "entityType": "D", "levels": ["site"], "links": ["sees:SEES"]}`)
	assert.Contains(t, filetest.MustRead(t, "id,site,sees\na,,N\nb,N,\n", o), "link D/a SEES SITE/N")
}

func TestUntypedIDMustNameOneEntity(t *testing.T) {
	o := mappedBy(t, `{"id": "id", "typeColumn": "kind", "parent": "in"}`)
	o.Tenant = tenantWith(t, "A/t", "B/t")
	assert.EqualError(t, errorOf(t, "id,kind,in\n1,D,f\n2,D,t\n3,D,x\nf,A,\nf,B,\n", o), "the file has 3 problems:\n"+
		"line 2, column 3 (in): \"f\" is an ID of two types, A and B: give `parent` a type\n"+
		"line 3, column 3 (in): \"t\" is an ID of two types, A and B: give `parent` a type\n"+
		"line 4, column 3 (in): \"x\" is no ID in the file or the tenant: correct it, or give `parent` a type, to make what is new")
}

func TestSecondReadingAsksTheTenantAgain(t *testing.T) {
	file, err := filetest.Open(t.Context(), "type,id,in\nD,1,x\n", mappedBy(t, `{"parent": "in"}`))
	require.NoError(t, err)
	for _, parentType := range []string{"A", "B"} {
		var report formats.Report
		var last relations.Change
		require.NoError(t, file.Read(t.Context(), tenantWith(t, parentType+"/x"), &report, func(_ int, change relations.Change) error {
			last = change
			return nil
		}))
		require.NoError(t, report.Problems.Err())
		assert.Equal(t, parentType, last.SourceType)
	}
}

// countingTenant counts the entities that it is asked for or lists.
type countingTenant struct {
	model.Reader
	entities int
}

func (c *countingTenant) Describe(ctx context.Context, lookup model.Lookup, visit func(model.Description)) error {
	c.entities += len(lookup.Entities)
	return c.Reader.Describe(ctx, lookup, visit)
}

func (c *countingTenant) Entities(ctx context.Context, scan model.Scan) ([]relations.Entity, error) {
	found, err := c.Reader.Entities(ctx, scan)
	c.entities += len(found)
	return found, err
}

func TestLookupCostsNeitherIDsTimesTypesNorTheWholeTenant(t *testing.T) {
	const types, rooms, rows = 50, 2000, 100
	var names []string
	for i := range types {
		names = append(names, fmt.Sprintf("T%d/other", i))
	}
	for i := range rooms {
		names = append(names, fmt.Sprintf("ROOM/%04d", i))
	}
	var content strings.Builder
	content.WriteString("type,id,in\n")
	for i := range rows {
		fmt.Fprintf(&content, "D,d%d,%04d\n", i, i*rooms/rows+rooms/rows-1)
	}
	o, tenant := mappedBy(t, `{"parent": "in"}`), &countingTenant{Reader: tenantWith(t, names...)}
	o.Tenant = tenant
	changes := filetest.MustRead(t, content.String(), o)
	assert.Subset(t, changes, []string{"link ROOM/0019 CONTAINS D/d0", "link ROOM/0099 CONTAINS D/d4", "link ROOM/1999 CONTAINS D/d99"})
	assert.Less(t, tenant.entities, 5*rows)
}

func TestPlaceholderIsNoParent(t *testing.T) {
	const register = "type,id,parentType,parentId\nSITE,hq,"
	for _, parent := range []string{"-,-", ",-", "SITE,-", "SITE,–", "SITE,—", "SITE,−", "SITE,--", `SITE," "`, "SITE,", "-,", "n/a,"} {
		requireReading(t, register+parent, filetest.Options{}, "merge SITE/hq {}")
	}
	for _, parent := range []string{
		"n/a,n/a", "NULL,NULL", "SITE,None", "SITE,(none)", "SITE,keine", "NA,NA", ",NA",
		"TBD,TBD", "Unknown,unknown", "?,?", ",?", "0,0", "-1,-1", "_,_",
	} {
		requireReading(t, register+parent, filetest.Options{}, "merge SITE/hq {}", "read as an empty cell (1 in all), as at line 2, column 4 (parentId)")
	}
	o := mappedBy(t, `{"id": "id", "entityType": "D", "assetTypeColumn": "model", "parent": "in", "links": ["by:FEEDS:AHU"]}`)
	requireReading(t, "id,model,in,by\n1,-,-,-\n2,N/A,NA,null\n", o, "merge D/1 {}\nmerge D/2 {}", "(3 in all)")
	assert.Contains(t, filetest.Refusal(t, register+"-,x", filetest.Options{}, relations.ErrInvalid), `column 3 (parentType): has "-" in place of a type`)
}

func TestPlaceholderMayBeARealName(t *testing.T) {
	const register, warning = "type,id,parentType,parentId\nD,1,", "a cell that may mean none was read as an ID or a type"
	requireReading(t, register+"ROOM,-\nROOM,-,SITE,-\n", filetest.Options{}, "merge D/1 {}\nlink ROOM/- CONTAINS D/1\nmerge ROOM/- {}")
	requireReading(t, register+"ROOM,'-\n", filetest.Options{}, "merge D/1 {}\nlink ROOM/- CONTAINS D/1")
	requireReading(t, register+"ROOM,none\n", filetest.Options{Tenant: tenantWith(t, "ROOM/none")}, "merge D/1 {}\nlink ROOM/none CONTAINS D/1", warning)
	requireReading(t, register+"REGION,NA\n", filetest.Options{}, "merge D/1 {}\nlink REGION/NA CONTAINS D/1", warning)
	requireReading(t, register+"ROOM,TBD\n", filetest.Options{}, "merge D/1 {}\nlink ROOM/TBD CONTAINS D/1", warning)
	requireReading(t, register+"FLOOR,0\n", filetest.Options{}, "merge D/1 {}\nlink FLOOR/0 CONTAINS D/1")
	requireReading(t, register+"0,0\n0,0,,\n", filetest.Options{}, "merge D/1 {}\nlink 0/0 CONTAINS D/1\nmerge 0/0 {}")
	requireReading(t, "Site\n?\nNA\n", mappedBy(t, `{"levels": ["Site"]}`), `merge SITE/? {"name":"?"}`+"\n"+`merge SITE/NA {"name":"NA"}`, warning+" (1 in all)")
	requireReading(t, register+"none,x\n", filetest.Options{}, "merge D/1 {}\nlink NONE/x CONTAINS D/1", warning)
	requireReading(t, filetest.EdgeHeader+"\nROOM,-,CONTAINS,D,1\n", filetest.Options{}, "link ROOM/- CONTAINS D/1", warning)
	requireReading(t, "serial\nn/a\n", mappedBy(t, `{"id": "serial", "entityType": "D"}`), "merge D/n/a {}", warning)
}
