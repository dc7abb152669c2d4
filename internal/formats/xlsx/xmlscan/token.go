package xmlscan

import (
	"regexp"
	"strings"
)

const maxNameBytes = 255

type token uint8

const (
	// noToken is the end of the document, or a failure.
	noToken token = iota
	startToken
	endToken
	// A comment or a processing instruction is a textToken with no text.
	textToken
)

func (s *Scanner) next() token {
	switch {
	case s.selfClosing:
		s.selfClosing, s.open = false, s.open[:len(s.open)-1]
		return endToken
	case !s.fillToken():
		if len(s.open) > 0 {
			return s.failf("it ends inside <%s>", s.open[len(s.open)-1])
		}
		return noToken
	case s.rest[0] != '<':
		return s.scanText()
	case strings.HasPrefix(s.rest, "</"):
		return s.scanEndTag()
	case strings.HasPrefix(s.rest, "<!"), strings.HasPrefix(s.rest, "<?"):
		return s.scanSpecial()
	}
	return s.scanStartTag()
}

func (s *Scanner) scanText() token {
	end := plainPrefix(s.rest)
	if strings.HasPrefix(s.rest[end:], "<") {
		s.text, s.rest = s.rest[:end], s.rest[end:]
		return textToken
	}
	if end = strings.IndexByte(s.rest, '<'); end < 0 {
		end = len(s.rest)
	}
	if strings.Contains(s.rest[:end], "]]>") {
		return s.failf("a text has ]]>")
	}
	s.text, s.rest = s.unescape(s.rest[:end]), s.rest[end:]
	return textToken
}

func (s *Scanner) scanStartTag() token {
	full, local := nameAt(s.rest[1:])
	switch {
	case local == "":
		return s.failf("a tag has no name")
	case len(s.open) == maxDepth:
		return s.failf("elements are nested over %d deep", maxDepth)
	}
	s.name, s.attributes = local, s.attributes[:0]
	for rest, ok := s.rest[1+len(full):], true; ok; rest, ok = s.scanAttribute(rest) {
		rest = skipSpace(rest)
		rest, s.selfClosing = strings.CutPrefix(rest, "/")
		if strings.HasPrefix(rest, ">") {
			s.rest, s.open = rest[1:], append(s.open, full)
			return startToken
		}
		if s.selfClosing {
			break
		}
	}
	s.selfClosing = false
	return s.failf("the tag <%s> is malformed", full)
}

// scanAttribute takes one from the start of tag, and returns what follows.
func (s *Scanner) scanAttribute(tag string) (rest string, ok bool) {
	const maxAttributes = 1000
	full, local := nameAt(tag)
	rest, ok = strings.CutPrefix(skipSpace(tag[len(full):]), "=")
	rest = skipSpace(rest)
	if !ok || local == "" || rest == "" || rest[0] != '"' && rest[0] != '\'' || len(s.attributes) == maxAttributes {
		return "", false
	}
	quote, rest := rest[0], rest[1:]
	end := plainPrefix(rest)
	value := rest[:end]
	if end == len(rest) || rest[end] != quote {
		end = strings.IndexByte(rest, quote)
		if end < 0 || strings.Contains(rest[:end], "<") {
			return "", false
		}
		value = s.unescape(rest[:end])
	}
	if !strings.HasPrefix(full, "xmlns:") {
		s.attributes = append(s.attributes, attribute{name: local, value: value})
	}
	return rest[end+1:], s.err == nil
}

func (s *Scanner) scanEndTag() token {
	if len(s.open) == 0 {
		return s.failf("an element ends that has not started")
	}
	name := s.open[len(s.open)-1]
	rest, named := strings.CutPrefix(s.rest[len("</"):], name)
	rest, closed := strings.CutPrefix(skipSpace(rest), ">")
	if !named || !closed {
		return s.failf("<%s> is not closed", name)
	}
	s.rest, s.open = rest, s.open[:len(s.open)-1]
	return endToken
}

// declaration is the inside of an XML declaration that says nothing but version 1.0 and UTF-8.
var declaration = regexp.MustCompile(`^xml(\s+(version\s*=\s*("1\.0"|'1\.0')|encoding\s*=\s*(?i:"utf-8"|'utf-8')|standalone\s*=\s*("\w*"|'\w*')))*\s*$`)

// scanSpecial takes a CDATA section, a comment or a processing instruction, any of which may hold a <.
func (s *Scanner) scanSpecial() token {
	s.text = ""
	switch {
	case strings.HasPrefix(s.rest, "<![CDATA["):
		s.text = s.checkCharacters(s.scanBetween("<![CDATA[", "]]>"))
	case strings.HasPrefix(s.rest, "<!--"):
		if comment := s.scanBetween("<!--", "-->"); strings.Contains(comment+"-", "--") {
			return s.failf("a comment has --")
		}
	case strings.HasPrefix(s.rest, "<?"):
		instruction := s.scanBetween("<?", "?>")
		target, local := nameAt(instruction)
		if local == "" || target == "xml" && !declaration.MatchString(instruction) {
			return s.failf("<?%.60s?> is not supported", instruction)
		}
	default:
		return s.failf("it has a document type, or another unknown declaration")
	}
	return textToken
}

func (s *Scanner) scanBetween(opening, closing string) string {
	for {
		if inside, rest, found := strings.Cut(s.rest[len(opening):], closing); found {
			s.rest = rest
			return inside
		}
		if !s.fill() {
			s.failf("it ends after %s", opening)
			return ""
		}
	}
}

// nameAt returns the name that text starts with, with and without its prefix. If it is malformed, both are empty.
func nameAt(text string) (full, local string) {
	start, end := 0, 0
	for ; end < len(text); end++ {
		if class := classes[text[end]]; class&nameStart != 0 || class&namePart != 0 && end > start {
			continue
		}
		if text[end] != ':' && text[end] < 0x80 {
			break
		}
		if text[end] != ':' || start > 0 || end == 0 {
			return "", ""
		}
		start = end + 1
	}
	if end == start || end > maxNameBytes {
		return "", ""
	}
	return text[:end], text[start:end]
}

func skipSpace(text string) string {
	for text != "" && classes[text[0]]&space != 0 {
		text = text[1:]
	}
	return text
}
