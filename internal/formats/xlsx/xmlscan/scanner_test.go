package xmlscan_test

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats/xlsx/xmlscan"
)

// outline lists a document's elements with their attribute r, and the text of each that is named t.
func outline(document string) (string, error) {
	var out strings.Builder
	s := xmlscan.New(iotest.HalfReader(strings.NewReader(document)))
	var children func()
	children = func() {
		for s.Child() {
			fmt.Fprintf(&out, "(%s %q", s.Name(), s.Attribute("r"))
			if s.Name() == "t" {
				fmt.Fprintf(&out, "%q", s.Text())
			} else {
				children()
			}
			out.WriteString(")")
		}
	}
	children()
	return out.String(), s.Err()
}

// standardOutline is [outline] by encoding/xml.
func standardOutline(document string) (string, error) {
	var out strings.Builder
	decoder := xml.NewDecoder(strings.NewReader(document))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return out.String(), nil
		} else if err != nil {
			return "", err
		}
		switch token := token.(type) {
		case xml.StartElement:
			var r, text string
			for _, a := range token.Attr {
				if a.Name.Local == "r" && a.Name.Space != "xmlns" {
					r = a.Value
					break
				}
			}
			fmt.Fprintf(&out, "(%s %q", token.Name.Local, r)
			if token.Name.Local == "t" {
				if err := decoder.DecodeElement(&text, &token); err != nil {
					return "", err
				}
				fmt.Fprintf(&out, "%q)", text)
			}
		case xml.EndElement:
			out.WriteString(")")
		}
	}
}

const good = "\ufeff<?xml version=\"1.0\" encoding='UTF-8' standalone=\"yes\"?>\r\n<x:a xmlns:x=\"u\" xmlns:r=\"v\">" +
	"<c\tr = 'a\"&lt;>é' s=\"\"/><!-- <c r='no'/> --><?pi <c r='no'/> ?>" +
	"<t>a&amp;&#10;&#x1F600;\r\n]<![CDATA[<c r='no'/>&amp;\r]]><b>no</b>ü'</t ><x:c r=\"2\"></x:c></x:a>"

var damaged = []string{
	"<", "<a", "<a>", "<a></b>", "<a></ab>", "<x:a></y:a>", "</a>", "<a/ >", "<1/>", "<a:b:c/>", "< a/>",
	"<a r/>", "<a r=1/>", `<a r="1/>`, `<a r="<"/>`, `<a r="&"/>`, `<a ="1"/>`, "<a r=\"\x01\"/>",
	"<t>&nbsp;</t>", "<t>&amp</t>", "<t>&#0;</t>", "<t>&#x110000;</t>", "<t>&#;</t>", "<t>\x00</t>", "<t>\xff</t>", "<t>\uffff</t>", "<t>]]></t>",
	"<t><![CDATA[a</t>", "<t><![CDATA[\x01]]></t>", "<!-- a -- b -->", "<!-- a --->", "<!-- a", "<?a", "<??>",
	`<?xml version="1.1"?>`, `<?xml version="1.0" encoding="latin1"?>`,
}

func TestReadsAsTheStandardLibraryDoesWhereverABlockEnds(t *testing.T) {
	want, err := standardOutline(good)
	require.NoError(t, err)
	for cut := range len(good) {
		document := strings.Repeat(" ", 32<<10-cut) + good
		got, err := outline(document)
		require.NoError(t, err)
		require.Equal(t, want, got)

		var found []string
		for s := xmlscan.New(strings.NewReader(document)); s.Find("c"); {
			found = append(found, s.Attribute("r"))
		}
		require.Equal(t, []string{`a"<>é`, "2"}, found)
	}
}

func TestDamageIsRefused(t *testing.T) {
	for _, document := range append(damaged, `<!DOCTYPE a [<!ENTITY b "c">]><a/>`, strings.Repeat("<a>", 101)+strings.Repeat("</a>", 101)) {
		_, err := outline(document)
		assert.ErrorContains(t, err, "bad XML", "%q", document)
	}
	for _, text := range []string{strings.Repeat("a", 9<<20), strings.Repeat(strings.Repeat("a", 1<<20)+"<b/>", 5)} {
		_, err := outline("<t>" + text + "</t>")
		assert.ErrorIs(t, err, xmlscan.ErrTooLong)
	}
}

// FuzzScanner demands that whatever the scanner reads, encoding/xml reads alike.
func FuzzScanner(f *testing.F) {
	for _, document := range append(damaged, good) {
		f.Add(document)
	}
	f.Fuzz(func(t *testing.T, document string) {
		for s := xmlscan.New(strings.NewReader(document)); s.Find("c"); {
			require.Equal(t, "c", s.Name())
		}
		if got, err := outline(document); err == nil {
			want, err := standardOutline(document)
			require.NoError(t, err)
			require.Equal(t, want, got)
		}
	})
}
