package turtle

import "strings"

// reference is an IRI in its parts, each with its delimiter, so that an empty part differs from an absent one.
//
// Package net/url would not do: it escapes and normalizes, and in RDF that makes another name.
type reference struct{ scheme, authority, path, query, fragment string }

func splitReference(iri string) (r reference) {
	iri, r.fragment = cutBefore(iri, "#")
	iri, r.query = cutBefore(iri, "?")
	r.scheme = schemeOf(iri)
	r.path = iri[len(r.scheme):]
	if rest, found := strings.CutPrefix(r.path, "//"); found {
		r.authority, r.path = cutBefore(rest, "/")
		r.authority = "//" + r.authority
	}
	return r
}

// cutBefore leaves the separator at the start of the second part.
func cutBefore(text, separator string) (before, rest string) {
	before, _, _ = strings.Cut(text, separator)
	return before, text[len(before):]
}

// schemeOf returns an IRI's scheme with its colon, or "" if the IRI is relative.
func schemeOf(iri string) string {
	if end := strings.IndexAny(iri, ":/?#"); end > 0 && iri[end] == ':' {
		return iri[:end+1]
	}
	return ""
}

// resolve applies a base to a relative IRI, by section 5.2 of RFC 3986.
func resolve(base, iri string) string {
	if base == "" || schemeOf(iri) != "" {
		return iri
	}
	b, r := splitReference(base), splitReference(iri)
	switch {
	case r.authority != "":
		b.authority, b.path, b.query = r.authority, removeDotSegments(r.path), r.query
	case strings.HasPrefix(r.path, "/"):
		b.path, b.query = removeDotSegments(r.path), r.query
	case r.path != "":
		folder := b.path[:strings.LastIndex(b.path, "/")+1]
		if b.authority != "" && folder == "" {
			folder = "/"
		}
		b.path, b.query = removeDotSegments(folder+r.path), r.query
	case r.query != "":
		b.query = r.query
	}
	return b.scheme + b.authority + b.path + b.query + r.fragment
}

func removeDotSegments(path string) string {
	rest := strings.TrimPrefix(path, "/")
	root := path[:len(path)-len(rest)]
	var kept []string
	var last string
	for last = range strings.SplitSeq(rest, "/") {
		switch last {
		case ".":
		case "..":
			kept = kept[:max(len(kept)-1, 0)]
		default:
			kept = append(kept, last)
		}
	}
	if last == "." || last == ".." {
		kept = append(kept, "")
	}
	return root + strings.Join(kept, "/")
}
