package cli

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/relations"
)

// A tree does not say that a name such as IS_FED_BY leads up. Only its tenant's declarations do.

// mayHaveDeclaredNames reports whether nodes at the root of a tree need those declarations to be read.
func mayHaveDeclaredNames(nodes []relations.Node) bool {
	return slices.ContainsFunc(nodes, func(node relations.Node) bool {
		if form, _ := relations.ParseForm(node.RelationType); form.Direction == relations.Up {
			return mayHaveDeclaredNames(node.Relations)
		}
		// No built-in name can be an alias or a passive name, and all that is beyond an active name is active too.
		_, err := relations.NewUndeclare(relations.Declaration{Alias: node.RelationType}).Normalize()
		return err == nil
	})
}

// fetchVocabulary returns the names that a tree was written with. asked is the point that it was asked for at.
func fetchVocabulary(ctx context.Context, c *client.Client, tree client.Tree, asked relations.At) (vocab.Vocabulary, error) {
	at := relations.At{Revision: &tree.Revision}
	if tree.Revision == 0 { // The NATS server has no headers.
		at = asked
	}
	declared, err := c.Types(ctx, client.TypesOptions{Kind: relations.KindRelation, At: at})
	if err != nil {
		return vocab.Vocabulary{}, fmt.Errorf("read the tenant's passive names: %w", err)
	}
	return vocab.New(declared), nil
}

// withBuiltInNames returns a tree with INVERSE_OF_X for each declared passive name, which package render can read.
func withBuiltInNames(tree relations.Tree, names vocab.Vocabulary) relations.Tree {
	var rename func([]relations.Node) []relations.Node
	rename = func(nodes []relations.Node) []relations.Node {
		nodes = slices.Clone(nodes)
		for i, node := range nodes {
			if form, err := names.ParseForm(node.RelationType); err == nil {
				nodes[i].RelationType = form.String()
			}
			nodes[i].Relations = rename(node.Relations)
		}
		return nodes
	}
	tree.Relations = rename(tree.Relations)
	return tree
}

// Events keep coming while a listener asks, and it may have no right to ask. So it has a short timeout, and backs off after a failure.
const (
	eventNamesTimeout = 2 * time.Second
	eventNamesBackoff = 30 * time.Second
)

// eventNames has the vocabulary of the last event that needed one. The events of one write come together, and share it.
type eventNames struct {
	service service
	warn    func(error)

	tenant   string
	revision int64
	names    vocab.Vocabulary
	failedAt time.Time
}

// resolve returns an event's tree through [withBuiltInNames], or as it is and false if the service cannot be asked.
func (e *eventNames) resolve(ctx context.Context, event client.Event) (relations.Tree, bool) {
	tree := event.Tree.Tree
	if !mayHaveDeclaredNames(tree.Relations) {
		return tree, true
	}
	// A NATS server without headers gives no revision.
	if event.TenantID != e.tenant || event.Tree.Revision != e.revision || e.revision == 0 {
		if time.Since(e.failedAt) < eventNamesBackoff {
			return tree, false
		}
		if err := e.fetch(ctx, event); ignoreInterrupt(ctx, err) != nil {
			e.failedAt = time.Now()
			e.warn(err)
			return tree, false
		}
	}
	return withBuiltInNames(tree, e.names), true
}

func (e *eventNames) fetch(ctx context.Context, event client.Event) error {
	c, err := client.New(e.service.conn, client.Options{Instance: e.service.bus.Instance, Tenant: event.TenantID, Timeout: eventNamesTimeout})
	if err != nil {
		return err
	}
	names, err := fetchVocabulary(ctx, c, event.Tree, relations.At{})
	if err == nil {
		e.tenant, e.revision, e.names = event.TenantID, event.Tree.Revision, names
	}
	return err
}
