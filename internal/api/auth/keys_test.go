package auth

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/api/service"
)

const goodEntry = `{"name":"ci","key":"hunter2-hunter2-hunter2","tenantId":"acme","access":"read"}`

func TestBadKeysFilesAreRefusedWithoutTheirSecrets(t *testing.T) {
	with := func(old, replacement string) string {
		return "[" + strings.Replace(goodEntry, old, replacement, 1) + "]"
	}
	const key = `"key":"hunter2-hunter2-hunter2"`
	for file, want := range map[string]string{
		`hunter2`:                               "JSON array",
		`[]`:                                    "no key",
		`["hunter2"]`:                           "entry 1: it must be an object",
		"[" + goodEntry + "," + goodEntry + "]": "entries 1 and 2",
		with(`"name"`, `"hunter2"`):             "only the strings",
		with(`"ci"`, `""`):                      "name must be",
		with(`"acme"`, `"hunter2\n"`):           "tenantId must be",
		with(`"read"`, `"hunter2"`):             "access must be",
		with(key, `"key":"hunter2"`):            "at least 16",
		with(`-`, ` `):                          "no space",
		with(key, key+`,"sha256":"00"`):         "either key or sha256",
		with(`"key"`, `"sha256"`):               "64 hexadecimal",

		with(key, `"sha256":"e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"`): "empty key",
	} {
		_, err := ParseKeys([]byte(file))
		if assert.ErrorContains(t, err, want, file) {
			assert.NotContains(t, err.Error(), "hunter2")
		}
	}
}

func FuzzKeys(f *testing.F) {
	f.Add([]byte("[" + goodEntry + "]"))
	f.Fuzz(func(t *testing.T, file []byte) {
		keys, _ := ParseKeys(file)
		for _, key := range keys {
			require.Contains(t, []service.Access{service.Read, service.Write}, key.Access)
		}
		_, found := keys.find("")
		require.False(t, found)
	})
}
