package xlsx

import (
	"net/url"
	"path"
	"strings"
)

// relationship says which part serves another, and as what.
type relationship struct {
	ID   string `xml:"Id,attr"`
	Type string `xml:"Type,attr"`
	// Target is made the name of a part once it has been read.
	Target string `xml:"Target,attr"`
}

type relationships []relationship

// relationshipsOf returns those of a part, or of the whole archive for "".
func (a *archive) relationshipsOf(part string) (relationships, error) {
	folder, name := path.Split(part)
	var list struct{ Relationship relationships }
	if err := a.decode(folder+"_rels/"+name+".rels", &list); err != nil {
		return nil, err
	}
	for i, r := range list.Relationship {
		list.Relationship[i].Target = a.resolve(folder, r.Target)
	}
	return list.Relationship, nil
}

// resolve finds the part that a URL names. Programs differ on whether the name in the archive is escaped too.
func (a *archive) resolve(folder, target string) string {
	if !strings.HasPrefix(target, "/") && !strings.HasPrefix(target, `\`) {
		target = folder + target
	}
	if unescaped, err := url.PathUnescape(target); err == nil && !a.has(partName(target)) {
		return partName(unescaped)
	}
	return partName(target)
}

// find returns the part of a type, or the usual one if none is named. Only a type's last word
// is compared, since Strict workbooks have another namespace.
func (list relationships) find(partType, usual string) string {
	for _, r := range list {
		if strings.EqualFold(path.Base(r.Type), partType) {
			return r.Target
		}
	}
	return usual
}
