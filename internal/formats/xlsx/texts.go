package xlsx

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/xlsx/xmlscan"
)

const (
	// pageBytes has room for the longest text.
	pageBytes = formats.MaxLineBytes
	// textOverheadBytes is what a text takes in ends, with room for that to grow.
	textOverheadBytes = 5
)

// sharedTexts are the texts that cells refer to by number. A workbook may have millions, so they lie end to end in pages.
type sharedTexts struct {
	pages []string
	// ends has where each text ends, as if every page were full. A text that would not fit in a page starts the next.
	ends []uint32
}

func (t *sharedTexts) read(xml *xmlscan.Scanner, memory *formats.Memory) {
	var page []byte
	for hasRoot := xml.Child(); hasRoot && xml.Child(); {
		if xml.Name() != "si" {
			xml.Skip()
			continue
		}
		text := readRichText(xml)
		if len(page)+len(text) > pageBytes {
			t.pages, page = append(t.pages, string(page)), page[:0]
		}
		page = append(page, text...)
		t.ends = append(t.ends, uint32(len(t.pages)*pageBytes+len(page))) //nolint:gosec // The limit on memory keeps it small.
		if memory.Hold(len(text)+textOverheadBytes) != nil {
			xml.Fail(formats.TooLargef("the workbook's distinct texts need more than the limit of %d MiB of memory: save the sheet as CSV", formats.MaxMemoryBytes>>20))
		}
	}
	t.pages = append(t.pages, string(page))
}

func (t *sharedTexts) at(index int) (_ string, ok bool) {
	if index < 0 || index >= len(t.ends) {
		return "", false
	}
	start, end := 0, int(t.ends[index])
	if index > 0 {
		start = int(t.ends[index-1])
	}
	page := max(0, end-1) / pageBytes
	return t.pages[page][max(0, start-page*pageBytes) : end-page*pageBytes], true
}

// readRichText reads a text that is in one piece, or in runs of different fonts. Its phonetic guides are left out.
func readRichText(xml *xmlscan.Scanner) string {
	var whole string
	var runs []byte
	for xml.Child() {
		switch xml.Name() {
		case "t":
			whole = xml.Text()
		case "r":
			runs = appendRun(runs, xml)
		default:
			xml.Skip()
		}
	}
	if len(whole)+len(runs) > formats.MaxLineBytes {
		xml.Fail(xmlscan.ErrTooLong)
	}
	return cleanText(whole + string(runs))
}

func appendRun(runs []byte, xml *xmlscan.Scanner) []byte {
	for xml.Child() {
		if xml.Name() == "t" && len(runs) <= formats.MaxLineBytes {
			runs = append(runs, xml.Text()...)
		} else {
			xml.Skip()
		}
	}
	return runs
}

func cleanText(text string) string { return formats.TrimSpace(unescapeText(text)) }

// escapedCharacter is how a workbook writes what XML cannot hold.
var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func unescapeText(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapedCharacter.ReplaceAllStringFunc(text, func(escape string) string {
		character, _ := strconv.Unquote(`"\u` + escape[2:6] + `"`)
		if character == "" {
			return escape
		}
		return character
	})
}
