package auth

import (
	"context"
	"crypto"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"
	"golang.org/x/sync/singleflight"

	"github.com/armp/armp/relations"
)

const (
	// keysLifetime is how long a key that the issuer has withdrawn goes on being trusted.
	keysLifetime = 5 * time.Minute
	// fetchInterval keeps a flood of bad tokens from becoming one at the issuer.
	fetchInterval = 500 * time.Millisecond
	fetchTimeout  = 3 * time.Second
	maxKeysBytes  = 1 << 20
)

var errIssuerUnreachable = relations.Errorf(relations.ErrUnavailable, "the token cannot be checked, since its issuer's keys cannot be fetched; try again shortly")

// issuer keeps an issuer's signing keys. The library's own cache would fetch for every bad
// token, keep a withdrawn key for ever, and report an outage as a bad signature.
type issuer struct {
	url      string
	known    atomic.Pointer[signingKeys]
	fetching singleflight.Group
}

type signingKeys struct {
	oidc.StaticKeySet
	// requestedAt is when the keys were last requested. If that failed, the keys are older.
	requestedAt time.Time
	err         error
}

func newIssuer(url string) *issuer {
	i := &issuer{url: url}
	i.known.Store(new(signingKeys))
	return i
}

// verify returns a token's payload. Known keys go on working while the issuer is unreachable.
func (i *issuer) verify(ctx context.Context, token string) ([]byte, error) {
	if keys := i.known.Load(); time.Since(keys.requestedAt) < keysLifetime {
		if payload, err := keys.VerifySignature(ctx, token); err == nil {
			return payload, nil
		}
	}
	keys := i.refresh()
	payload, err := keys.VerifySignature(ctx, token)
	if err != nil && keys.err != nil {
		return nil, fmt.Errorf("%w: %w", errIssuerUnreachable, keys.err)
	}
	return payload, err
}

func (i *issuer) refresh() *signingKeys {
	latest, _, _ := i.fetching.Do("", func() (any, error) {
		keys := *i.known.Load()
		time.Sleep(time.Until(keys.requestedAt.Add(fetchInterval)))
		fetched, err := i.fetch()
		keys.requestedAt, keys.err = time.Now(), err
		if err == nil {
			keys.PublicKeys = fetched
		}
		i.known.Store(&keys)
		return &keys, nil
	})
	return latest.(*signingKeys)
}

func (i *issuer) fetch() (keys []crypto.PublicKey, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), fetchTimeout)
	defer cancel()
	client := &http.Client{Transport: guardedTransport{}}
	provider, err := oidc.NewProvider(oidc.ClientContext(ctx, client), i.url)
	if err != nil {
		return nil, err
	}
	var discovery struct {
		KeysURL string `json:"jwks_uri"`
	}
	claimsErr := provider.Claims(&discovery)
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, discovery.KeysURL, nil)
	if err := errors.Join(claimsErr, err); err != nil {
		return nil, err
	}
	response, err := client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	keys = parseSigningKeys(response.Body)
	if len(keys) == 0 || response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s answers %s, with no signing key", discovery.KeysURL, response.Status)
	}
	return keys, nil
}

// parseSigningKeys skips what it cannot use, so that one key of a new kind does not lock everyone out.
func parseSigningKeys(text io.Reader) (keys []crypto.PublicKey) {
	var set struct{ Keys []json.RawMessage }
	_ = json.NewDecoder(text).Decode(&set) // Text that is not a key set yields no keys.
	for _, entry := range set.Keys {
		var key jose.JSONWebKey
		if key.UnmarshalJSON(entry) == nil && key.IsPublic() && key.Use != "enc" {
			keys = append(keys, key.Key)
		}
	}
	return keys
}

// guardedTransport limits every fetch, including a redirected one, to a safe URL and to maxKeysBytes.
type guardedTransport struct{}

func (guardedTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	if !isSafe(request.URL) {
		return nil, errors.New("keys are fetched only over https, or from loopback")
	}
	request = request.Clone(request.Context())
	request.Close = true // The next fetch is minutes away.
	response, err := http.DefaultTransport.RoundTrip(request)
	if err == nil {
		response.Body = http.MaxBytesReader(nil, response.Body, maxKeysBytes)
	}
	return response, err
}
