package files

import (
	"archive/zip"
	"bufio"
	"cmp"
	"fmt"
	"html"
	"iter"
	"strconv"
)

const (
	sheetNamespace         = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	relationshipsNamespace = `xmlns="http://schemas.openxmlformats.org/package/2006/relationships"`
	relationshipTypes      = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
)

type sheet struct {
	name string
	rows iter.Seq[[]string]
}

// workbook shares its texts among its cells, as a spreadsheet's does, and as armp's own writer does not.
type workbook struct {
	archive *zip.Writer
	err     error
	texts   []string
	indexes map[string]int
}

// writeWorkbook makes a number of each cell that is an integer.
func writeWorkbook(w *bufio.Writer, sheets ...sheet) error {
	book := &workbook{archive: zip.NewWriter(w), indexes: map[string]int{}}
	var list, targets string
	for i, s := range sheets {
		part := fmt.Sprintf("worksheets/sheet%d.xml", i+1)
		list += fmt.Sprintf(`<sheet name=%q sheetId="%d" r:id="sheet%[2]d"/>`, s.name, i+1)
		targets += target(fmt.Sprint("sheet", i+1), "worksheet", part)
		book.add("xl/"+part, func(w *bufio.Writer) { book.writeSheet(w, s) })
	}
	book.add("xl/sharedStrings.xml", book.writeTexts)
	book.addText("xl/workbook.xml", `<workbook `+sheetNamespace+` xmlns:r="`+relationshipTypes+`"><sheets>`+list+`</sheets></workbook>`)
	book.addText("xl/_rels/workbook.xml.rels",
		`<Relationships `+relationshipsNamespace+`>`+targets+target("texts", "sharedStrings", "sharedStrings.xml")+`</Relationships>`)
	book.addText("_rels/.rels", `<Relationships `+relationshipsNamespace+`>`+target("book", "officeDocument", "xl/workbook.xml")+`</Relationships>`)
	return cmp.Or(book.err, book.archive.Close(), w.Flush())
}

func target(id, kind, part string) string {
	return fmt.Sprintf(`<Relationship Id=%q Type="%s/%s" Target=%q/>`, id, relationshipTypes, kind, part)
}

func (b *workbook) add(name string, write func(*bufio.Writer)) {
	part, err := b.archive.Create(name)
	if err == nil {
		w := bufio.NewWriter(part)
		write(w)
		err = w.Flush()
	}
	b.err = cmp.Or(b.err, err)
}

func (b *workbook) addText(name, content string) {
	b.add(name, func(w *bufio.Writer) { fmt.Fprint(w, content) })
}

func (b *workbook) writeSheet(w *bufio.Writer, s sheet) {
	fmt.Fprint(w, `<worksheet `+sheetNamespace+`><sheetData>`)
	line := 0
	for row := range s.rows {
		line++
		fmt.Fprintf(w, `<row r="%d">`, line)
		for column, text := range row {
			if _, err := strconv.Atoi(text); err == nil {
				fmt.Fprintf(w, `<c r="%c%d"><v>%s</v></c>`, 'A'+column, line, text)
			} else if text != "" {
				fmt.Fprintf(w, `<c r="%c%d" t="s"><v>%d</v></c>`, 'A'+column, line, b.share(text))
			}
		}
		fmt.Fprint(w, `</row>`)
	}
	fmt.Fprint(w, `</sheetData></worksheet>`)
}

func (b *workbook) share(text string) (index int) {
	index, known := b.indexes[text]
	if !known {
		index = len(b.texts)
		b.indexes[text], b.texts = index, append(b.texts, text)
	}
	return index
}

func (b *workbook) writeTexts(w *bufio.Writer) {
	fmt.Fprint(w, `<sst `+sheetNamespace+`>`)
	for _, text := range b.texts {
		fmt.Fprintf(w, `<si><t>%s</t></si>`, html.EscapeString(text))
	}
	fmt.Fprint(w, `</sst>`)
}
