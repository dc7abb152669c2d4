package auth

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/armp/armp/relations"
)

const minKeyBytes = 16

// Keys is the API keys. Only their digests are kept.
type Keys []key

type key struct {
	digest [sha256.Size]byte
	Identity
}

type keyEntry struct {
	Name     string `json:"name"`
	Key      string `json:"key"`
	SHA256   string `json:"sha256"`
	TenantID string `json:"tenantId"`
	Access   string `json:"access"`
}

// ParseKeys reads a keys file. Its error repeats nothing of the file, since a secret may be in the wrong place.
func ParseKeys(file []byte) (Keys, error) {
	var entries []jsontext.Value
	if json.Unmarshal(file, &entries) != nil {
		return nil, errors.New(`it must be a JSON array such as [{"name":"ci","key":"...","tenantId":"acme","access":"read"}]`)
	}
	if len(entries) == 0 {
		return nil, errors.New("it holds no key")
	}
	keys, positions := make(Keys, len(entries)), map[[sha256.Size]byte]int{}
	for i, entry := range entries {
		var err error
		if keys[i], err = parseKey(entry); err != nil {
			return nil, fmt.Errorf("entry %d: %w", i+1, err)
		}
		if first, seen := positions[keys[i].digest]; seen {
			return nil, fmt.Errorf("entries %d and %d have the same key", first+1, i+1)
		}
		positions[keys[i].digest] = i
	}
	return keys, nil
}

func parseKey(text []byte) (k key, err error) {
	var entry keyEntry
	if json.Unmarshal(text, &entry, json.RejectUnknownMembers(true)) != nil {
		return k, errors.New("it must be an object with only the strings name, key or sha256, tenantId and access")
	}
	k.Identity = Identity{Name: entry.Name, Tenant: entry.TenantID, Access: accessNames[entry.Access]}
	switch {
	case !isName(k.Name):
		return k, errors.New("name must be 1 to 256 bytes, with no control character")
	case relations.CheckTenantID(k.Tenant) != nil:
		return k, errors.New("tenantId must be 1 to 128 bytes, with no control character")
	case k.Access == 0:
		return k, errors.New("access must be read or write")
	case (entry.Key == "") == (entry.SHA256 == ""):
		return k, errors.New("it must have either key or sha256")
	}
	k.digest, err = entry.digest()
	return k, err
}

func (e keyEntry) digest() (digest [sha256.Size]byte, err error) {
	if e.Key != "" {
		if len(e.Key) < minKeyBytes || strings.ContainsFunc(e.Key, func(r rune) bool { return r <= ' ' || r > '~' }) {
			return digest, fmt.Errorf("key must be at least %d ASCII characters, with no space", minKeyBytes)
		}
		return sha256.Sum256([]byte(e.Key)), nil
	}
	decoded, err := hex.DecodeString(e.SHA256)
	if err != nil || len(decoded) != len(digest) {
		return digest, errors.New("sha256 must be 64 hexadecimal digits")
	}
	digest = [sha256.Size]byte(decoded)
	if digest == sha256.Sum256(nil) {
		return digest, errors.New("sha256 is that of an empty key")
	}
	return digest, nil
}

// find takes the same time however much of a key is right.
func (keys Keys) find(secret string) (Identity, bool) {
	digest, found := sha256.Sum256([]byte(secret)), -1
	for i := range keys {
		found = subtle.ConstantTimeSelect(subtle.ConstantTimeCompare(digest[:], keys[i].digest[:]), i, found)
	}
	if found < 0 {
		return Identity{}, false
	}
	return keys[found].Identity, true
}
