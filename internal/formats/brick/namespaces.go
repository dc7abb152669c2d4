package brick

import (
	"regexp"
	"strings"

	"github.com/armp/armp/internal/formats/turtle"
)

const (
	rdf   = turtle.RDF
	rdfs  = "http://www.w3.org/2000/01/rdf-schema#"
	owl   = "http://www.w3.org/2002/07/owl#"
	shacl = "http://www.w3.org/ns/shacl#"

	dublinCore = "http://purl.org/dc/terms/"
)

// origin is who has defined the names in a namespace.
type origin uint8

const (
	// userDefined is any namespace that is not known.
	userDefined origin = iota
	blankNode
	// schemaLanguage is RDF, RDFS, OWL and SHACL, in which ontologies are written.
	schemaLanguage
	// annotation is QUDT, SKOS and Dublin Core, which have units, concepts and notes.
	annotation
	// borrowed is the other ontologies to which Brick refers.
	borrowed
	brickSchema
	realEstateCore
)

// knownNamespaces are patterns for what follows "http://" or "https://".
var knownNamespaces = [...]struct {
	pattern *regexp.Regexp
	origin  origin
}{
	// Up to 1.1, the namespaces had the version. Brick's example buildings are on the same host, and must not match.
	{regexp.MustCompile(`^(www\.)?brickschema\.org/schema/([\d.]+/)?Brick(Frame|Tag|Shape|Use|/ref)?#$`), brickSchema},
	{regexp.MustCompile(`^w3id\.org/rec[#/]`), realEstateCore},
	{regexp.MustCompile(`^(qudt\.org/|www\.w3\.org/2004/02/skos/|purl\.org/dc/)`), annotation},
	{regexp.MustCompile(`^(data\.ashrae\.org/(bacnet/(\d+#)?|standard223#)|schema\.org/|www\.w3\.org/(ns/sosa/|2006/vcard/ns#|2001/XMLSchema#))$`), borrowed},
}

func originOf(namespace string) origin {
	switch namespace {
	case blankNamespace:
		return blankNode
	case rdf, rdfs, owl, shacl:
		return schemaLanguage
	}
	_, address, _ := strings.Cut(namespace, "://")
	for _, known := range knownNamespaces {
		if known.pattern.MatchString(address) {
			return known.origin
		}
	}
	return userDefined
}

// splitIRI cuts after the "#", or else the last "/", or else the last ":". Where that leaves no local name, all of the IRI is one.
func splitIRI(iri string) (namespace, local string) {
	end := strings.IndexByte(iri, '#')
	if end < 0 {
		end = strings.LastIndexByte(iri, '/')
	}
	if end < 0 {
		end = strings.LastIndexByte(iri, ':')
	}
	if end == len(iri)-1 {
		return "", iri
	}
	return iri[:end+1], iri[end+1:]
}
