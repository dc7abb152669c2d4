package haystack_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

// grid has its rows from line 2 on.
func grid(rows ...string) string {
	return `{"meta":{"ver":"3.0"},"cols":[{"name":"id"}],"rows":[` + "\n" + strings.Join(rows, ",\n") + "]}"
}

func read(t *testing.T, content string) filetest.Reading {
	t.Helper()
	reading, err := filetest.Read(t.Context(), content, filetest.Options{})
	require.NoError(t, err)
	return reading
}

func links(reading filetest.Reading) (links []string) {
	for _, change := range reading.Changes {
		if change.Op == relations.OpLink {
			links = append(links, change.Link().String())
		}
	}
	return links
}

const (
	site3 = `{"id":"r:p:x:r:1 Mill, North","site":"m:","dis":"s:A: Mill","area":"n:3149.50 ft²"}`
	site4 = `{"id":{"_kind":"ref","val":"p:x:r:1","dis":"Mill"},"site":{"_kind":"marker"},"dis":"A: Mill","area":{"_kind":"number","val":3149.50,"unit":"ft²"}}`
)

func TestEveryLayoutGivesTheSameEntity(t *testing.T) {
	for _, content := range []string{
		grid(site3), grid(site4), "[" + site3 + "]", "\ufeff[\r\n" + site4 + "\r\n]\r\n",
		`{"_kind":"grid","meta":{},"rows":[` + site4 + `]}`,
		`{"cols":[],"rows":[` + site3 + `],"meta":{"ver":"2.0"}}`,
		`{"note":"from Ana","rows":[` + site3 + `]}`,
		grid() + "\n" + grid(site3),
	} {
		reading := read(t, content)
		require.Equal(t, []string{`merge SITE/p:x:r:1 {"area":3149.50,"areaUnit":"ft²","name":"A: Mill","site":true}`}, reading.Described(), content)
		require.Empty(t, reading.Warnings)
	}
}

func TestValuesOfBothVersions(t *testing.T) {
	for _, c := range []struct{ version3, version4, want string }{
		{`false`, `false`, `"v":false`},
		{`"n:-1.5e3"`, `-1.5e3`, `"v":-1.5e3`},
		{`"n:.5 %"`, `{"_kind":"number","val":0.5,"unit":"%"}`, `"v":0.5,"vUnit":"%"`},
		{`"n:-INF"`, `{"_kind":"number","val":"-INF"}`, `"v":"-INF"`},
		{`"s:n:5"`, `"n:5"`, `"v":"n:5"`},
		{`"C:\\data"`, `"C:\\data"`, `"v":"C:\\data"`},
		{`"u:http://x/a b"`, `{"_kind":"uri","val":"http://x/a b"}`, `"v":"http://x/a b"`},
		{`"y:hot-water"`, `{"_kind":"symbol","val":"hot-water"}`, `"v":"hot-water"`},
		{`"d:2024-02-29"`, `{"_kind":"date","val":"2024-02-29"}`, `"v":"2024-02-29"`},
		{`"h:08:30:00"`, `{"val":"08:30:00","_kind":"time"}`, `"v":"08:30:00"`},
		{`"t:2024-01-01T00:00:00-05:00 New_York"`, `{"_kind":"dateTime","val":"2024-01-01T00:00:00-05:00","tz":"New_York"}`, `"v":"2024-01-01T00:00:00-05:00"`},
		{`"c:37.5,-77.25"`, `{"_kind":"coord","lat":37.5,"lng":-77.25}`, `"v":{"lat":37.5,"lng":-77.25}`},
		{`"x:Span:a:b"`, `{"_kind":"xstr","type":"Span","val":"a:b"}`, `"v":{"type":"Span","val":"a:b"}`},
		{`"z:"`, `{"_kind":"na"}`, ``},
		{`"-:"`, `{"_kind":"remove"}`, ``},
		{`null`, `null`, ``},
		{`[]`, `[]`, `"v":[]`},
		{`["n:2 m","z:",["m:"]]`, `[{"_kind":"number","val":2,"unit":"m"},null,[{"_kind":"marker"}]]`, `"v":[{"unit":"m","val":2},null,[true]]`},
		{
			`{"a":"n:2 m","b":"z:","c":"r:x X"}`, `{"_kind":"dict","a":{"_kind":"number","val":2,"unit":"m"},"c":{"_kind":"ref","val":"x"}}`,
			`"v":{"a":2,"aUnit":"m","c":"x"}`,
		},
		{`"cut \ud83d"`, `"cut \ud83d"`, "\"v\":\"cut \ufffd\""},
	} {
		for _, row := range []string{`{"id":"r:a","v":` + c.version3 + `}`, `{"v":` + c.version4 + `,"id":{"_kind":"ref","val":"a"}}`} {
			require.Equal(t, []string{"merge THING/a {" + c.want + "}"}, read(t, grid(row)).Described(), row)
		}
	}
}

func TestTypesAndNames(t *testing.T) {
	reading := read(t, grid(
		`{"id":"r:a","site":"m:","space":"m:"}`, `{"id":"r:b","space":"m:","point":"m:"}`, `{"id":"r:c","equip":"m:","site":"north"}`,
		`{"id":"r:d Fan 1"}`, `{"id":"r:e Label","name":"own"}`, `{"id":"r:f","dis":"Shown","name":"own"}`, `{"id":"g","vUnit":"own","v":"n:1 m"}`, `{"dis":"no id"}`))
	require.Equal(t, []string{
		`merge SITE/a {"site":true,"space":true}`, `merge POINT/b {"point":true,"space":true}`, `merge EQUIP/c {"equip":true,"site":"north"}`,
		`merge THING/d {"name":"Fan 1"}`, `merge THING/e {"name":"own"}`, `merge THING/f {"name":"Shown"}`, `merge THING/g {"v":1,"vUnit":"own"}`,
	}, reading.Described())
	require.Equal(t, []int{2, 3, 4, 5, 6, 7, 8}, reading.Lines)
	require.Equal(t, []string{"rows with no id are left out (1 in all), as at line 9", `name tags give way to dis (1 in all), as at line 7: "own" of THING/f`}, reading.Warnings)
}

func TestRefs(t *testing.T) {
	reading := read(t, grid(
		`{"id":"r:temp","point":"m:","equipRef":"r:vav V","spaceRef":"r:room","siteRef":"r:site"}`,
		`{"id":"r:vav","equip":"m:","spaceRef":"r:room","siteRef":"r:site","airRef":["r:ahu","r:gone"],"elecMeterLoad":"r:ahu"}`,
		`{"id":"r:ahu","equip":"m:","equipRef":"r:gone G","siteRef":"r:site"}`,
		`{"id":"r:room","space":"m:","siteRef":"r:site","hotWaterRef":["r:ahu","r:vav"]}`,
		`{"id":"r:site","site":"m:"}`))
	require.ElementsMatch(t, []string{
		"EQUIP/vav CONTAINS POINT/temp", "SPACE/room CONTAINS POINT/temp", "SPACE/room CONTAINS EQUIP/vav", "SITE/site CONTAINS EQUIP/ahu", "SITE/site CONTAINS SPACE/room",
		"EQUIP/ahu AIR EQUIP/vav", "EQUIP/ahu ELEC_METER_LOAD EQUIP/vav", "EQUIP/ahu HOT_WATER SPACE/room", "EQUIP/vav HOT_WATER SPACE/room",
	}, links(reading))
	require.Equal(t, []string{
		`merge POINT/temp {"point":true}`, `merge EQUIP/vav {"airRef":["gone"],"equip":true}`, `merge EQUIP/ahu {"equip":true,"equipRef":"gone"}`, `merge SPACE/room {"space":true}`,
	}, reading.Described()[:4])
	require.Equal(t, []string{`refs that name no row stay properties (2 in all), as at line 3: airRef is "gone"`}, reading.Warnings)
}

func TestAnUnknownKindIsKeptWithAWarning(t *testing.T) {
	reading := read(t, grid(`{"id":{"_kind":"ref","val":"a"},"siteRef":{"_kind":"Ref","val":"s"},"at":{"_kind":"coord","lat":1,"lng":2}}`))
	require.Equal(t, []string{`merge THING/a {"at":{"lat":1,"lng":2},"siteRef":{"val":"s"}}`}, reading.Described())
	require.Equal(t, []string{`values whose _kind is unknown are kept as objects (1 in all), as at line 2: siteRef has "Ref"`}, reading.Warnings)
}

func TestARowWhoseContainerCannotBeKeptStaysInItsSite(t *testing.T) {
	reading := read(t, grid(
		`{"id":"r:s","site":"m:"}`, `{"id":"r:own","equipRef":"r:own","siteRef":"r:s"}`,
		`{"id":"r:a","equipRef":"r:b","siteRef":"r:s"}`, `{"id":"r:b","equipRef":"r:a","siteRef":"r:s"}`))
	require.ElementsMatch(t, []string{"SITE/s CONTAINS THING/own", "SITE/s CONTAINS THING/a", "THING/a CONTAINS THING/b"}, links(reading))
	require.Len(t, reading.Warnings, 2)
}

func TestRefusals(t *testing.T) {
	for content, want := range map[string]string{
		grid(site3, `{"id":"r:b",}`):                      fmt.Sprintf("line 3 is not valid JSON, at byte %d of the file", len(grid(site3, `{"id":"r:b",}`))-len("]}")),
		strings.TrimSuffix(grid(site3, site3), "]}"):      "line 3: the file ends before its JSON does",
		grid(site3) + "\n\nmore":                          "line 4 is not valid JSON",
		grid(site3, `"r:b"`):                              "line 3: a Haystack row must be an object of tags",
		grid(`{"ts":"d:2024-01-01","val":"n:1"}`):         "the file has no Haystack row with an id",
		"{\"_kind\":\"grid\",\n\"rows\":5}":               "line 2: the rows of a Haystack grid must be a list",
		"\ufeff" + grid(site3, "{\"id\":\"r:caf\xe9 \"}"): "line 3 has bytes that are not text",
	} {
		require.Contains(t, filetest.Refusal(t, content, filetest.Options{}, relations.ErrInvalid), want)
	}
	huge := grid(site3, `{"id":"r:b","v":"`+strings.Repeat("x", 5<<20)+`"}`)
	require.Contains(t, filetest.Refusal(t, huge, filetest.Options{}, relations.ErrTooLarge), "follows line 2 is longer than the limit of 4 MiB")
}

// points has them on one line, as a server writes a grid.
func points(count int) string {
	rows := []string{`{"id":"r:s","site":"m:"}`}
	for i := range count {
		rows = append(rows, fmt.Sprintf(`{"id":"r:p:demo:r:%017d Point %[1]d","point":"m:","curVal":"n:%[1]d °F","siteRef":"r:s"}`, i))
	}
	return strings.ReplaceAll(grid(rows...), "\n", "")
}

func TestProgressOnlyGrowsAndReachesTheEnd(t *testing.T) {
	file, err := filetest.Open(t.Context(), points(100), filetest.Options{})
	require.NoError(t, err)
	var last, total int64
	require.NoError(t, file.Read(t.Context(), filetest.TenantOf(t), &formats.Report{}, func(int, relations.Change) error {
		before := last
		last, total = file.Progress()
		require.Greater(t, last, before)
		return nil
	}))
	require.Equal(t, total, last)
}

func BenchmarkRead(b *testing.B) {
	for _, count := range []int{10_000, 100_000} {
		content := points(count)
		b.Run(fmt.Sprint(count), func(b *testing.B) { filetest.Benchmark(b, content) })
	}
}

func FuzzRead(f *testing.F) {
	f.Add(grid(site3, `{"id":"r:a","equipRef":["r:b",1],"siteRef":"r:p:x:r:1","v":{"a":["n:1 m","c:1,2","x:A:b"]}}`, `{"id":"r:b","equipRef":"r:a"}`))
	f.Add("[" + site4 + `,{"id":{"_kind":"ref","val":"a"},"airRef":{"_kind":"ref","val":"p:x:r:1"}}]`)
	f.Fuzz(func(t *testing.T, content string) {
		filetest.RequireReadOrRefused(t, content, filetest.Options{Format: "haystack"})
	})
}
