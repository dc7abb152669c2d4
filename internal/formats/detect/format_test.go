package detect_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats/detect"
	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

const (
	registerText   = "type,id\nROOM,1\n"
	prefixedHeader = "dc:title\tdc:creator\ttype\tid\nHall\tAna\tROOM\t1\n"
	changeLine     = `{"op":"merge","entityType":"ROOM","entityId":"1","properties":{"rows":[{"id":"r:a"}],"$dtId":"a"}}`
	haystackGrid   = `{"meta":{"ver":"3.0"},"rows":[{"id":"r:a"}]}`
	cobieSketch    = "[Facility]\nName|Phase\nMill|Design\n[Floor]\nName|Height\nL1|3\n"
)

var nameAsID = &relations.Mapping{ID: "Name", EntityType: "LEVEL"}

func TestWhichReaderTakesAFile(t *testing.T) {
	cobie := filetest.Sheets(t, cobieSketch)
	withRegister := filetest.Sheets(t, cobieSketch+"[Rooms]\ntype|id\nROOM|1")
	for name, c := range map[string]struct {
		content   string
		options   filetest.Options
		firstType string
	}{
		"a change with a model's words in it": {changeLine, filetest.Options{}, "ROOM"},
		"a title that is the start of JSON":   {"[{draft}]\n" + registerText, filetest.Options{}, "ROOM"},
		"a header that reads as Turtle":       {prefixedHeader, filetest.Options{}, "ROOM"},
		"the same, called a table":            {prefixedHeader, filetest.Options{Format: "tsv"}, "ROOM"},
		"the same, under a mapping":           {prefixedHeader, filetest.Options{Mapping: &relations.Mapping{ID: "dc:title", EntityType: "LEVEL"}}, "LEVEL"},
		"colons between cells":                {"type:id:name\nROOM:1:a\n", filetest.Options{Delimiter: ":"}, "ROOM"},
		"Turtle with a header in a comment":   {"# From name, type, id\n<urn:x:a> a <urn:x#Room> .", filetest.Options{}, "ROOM"},
		"an export's word for a table":        {registerText, filetest.Options{Format: "register"}, "ROOM"},
		"an export's word for changes":        {changeLine, filetest.Options{Format: "jsonl"}, "ROOM"},
		"a format in capitals":                {cobie, filetest.Options{Format: "COBie"}, "FACILITY"},
		"a model that is called a workbook":   {cobie, filetest.Options{Format: "xlsx"}, "FACILITY"},
		"too little of a model to tell":       {filetest.Sheets(t, "[Floor]\nName\nL1"), filetest.Options{Format: "cobie"}, "FLOOR"},
		"a model's sheet under a mapping":     {cobie, filetest.Options{Sheet: "Floor", Mapping: nameAsID}, "LEVEL"},
		"a model's sheet under its dataset's": {cobie, filetest.Options{Remembered: &relations.Mapping{ID: "Phase", EntityType: "PHASE"}}, "PHASE"},
		"a model beside a known table":        {withRegister, filetest.Options{}, "ROOM"},
		"the same, with the model named":      {withRegister, filetest.Options{Format: "cobie"}, "FACILITY"},
		"a register with a ModelID":           {filetest.Sheets(t, "[S]\ntype|ID|ModelID\nROOM|1|m"), filetest.Options{}, "ROOM"},
	} {
		reading, err := filetest.Read(t.Context(), c.content, c.options)
		require.NoError(t, err, name)
		require.Equal(t, c.firstType, reading.Changes[0].EntityType, name)
	}
	require.Contains(t, filetest.Warnings(t, withRegister, filetest.Options{})[0], "to read the model, give `format` cobie")
}

func TestOnlyAModelLeavesOutLoops(t *testing.T) {
	for content, isModel := range map[string]bool{"<urn:x:a> a <urn:x#Room> .": true, haystackGrid: true, registerText: false, changeLine: false} {
		reading, err := filetest.Read(t.Context(), content, filetest.Options{})
		require.NoError(t, err)
		require.Equal(t, isModel, reading.Traits.LeavesOutLoops, content)
	}
}

func TestAFileThatIsNotWhatItsOptionsSay(t *testing.T) {
	cobie := filetest.Sheets(t, cobieSketch)
	for _, c := range []struct{ content, format, want string }{
		{haystackGrid, "adt", "`format` is adt, but the file is Haystack JSON"},
		{haystackGrid, "csv", "`format` is csv, but the file is Haystack JSON"},
		{registerText, "cobie", "`format` is cobie, but the file is text"},
		{registerText, "xlsx", "`format` is xlsx, but the file is text"},
		{registerText, "haystack", "the file is not Haystack JSON"},
		{changeLine, "haystack", "the file has no Haystack row with an id"},
		{changeLine, "adt", "the file is not from Azure Digital Twins"},
		{cobie, "brick", "`format` is brick, but the file is a workbook"},
		{cobie, "adt", "no visible sheet has the columns ModelID and ID"},
		{filetest.Sheets(t, "[Rooms]\ntype|id"), "cobie", `the workbook is not COBie`},
		{"ver:\"3.0\"\nid,dis\n@a,\"A\"\n", "haystack", "Zinc: export it as JSON"},
	} {
		require.Contains(t, filetest.Refusal(t, c.content, filetest.Options{Format: c.format}, relations.ErrInvalid), c.want)
	}
	require.Contains(t, filetest.Refusal(t, haystackGrid, filetest.Options{Mapping: nameAsID}, relations.ErrInvalid), "the file is Haystack JSON, which needs none")
}

func TestFormatIsCheckedWithoutAFile(t *testing.T) {
	require.ErrorContains(t, detect.CheckOptions(detect.Options{FileOptions: relations.FileOptions{Format: "ifc"}}), "`format` \"ifc\" is unknown: use one of")
	require.ErrorContains(t, detect.CheckOptions(detect.Options{FileOptions: relations.FileOptions{Format: "adt"}, Mapping: nameAsID}), "cannot go with `format` adt")
}

func TestRelativesOfTheModelsAreToldWhatToDo(t *testing.T) {
	for content, want := range map[string]string{
		"ver:\"3.0\"\nid,dis,site\n@a,\"A\",M\n":           "Zinc: export it as JSON",
		"dis: \"A\"\nid: @a\nsite\n---\n":                  "Trio: export it as JSON",
		"ISO-10303-21;\nHEADER;\n":                         "IFC: export it as a COBie workbook",
		"{\n  \"total\": 1,\n  \"rows\": [{\"id\": 1}]\n}": "a JSON document, but not a Haystack grid",
		"// Exported today\n{\n  \"rows\": []\n}":          "other text above its JSON",
		`[{"id":"a"}]`: "a JSON array, but not of Haystack rows",
		`<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">`: "Excel 2003: save it as xlsx",
	} {
		require.Contains(t, filetest.Refusal(t, content, filetest.Options{}, relations.ErrInvalid), want)
	}
}
