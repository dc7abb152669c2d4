package wire

import (
	"crypto/rand"
	"regexp"
	"strings"

	"github.com/armp/armp/relations"
)

// NewID returns an ID for a transfer or a job.
func NewID() string { return strings.ToLower(rand.Text()) }

var plainID = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

// CheckID refuses what cannot be the ID of a transfer, a job or a subscription.
func CheckID(field, id string) error {
	if !plainID.MatchString(id) {
		return relations.Errorf(relations.ErrInvalid, "%s must be 1 to 64 ASCII letters, digits, hyphens and underscores", field)
	}
	return nil
}
