package cli

import (
	"context"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) republish(ctx context.Context, under *relations.Entity) error {
	return p.withService(func(s service) error {
		revision, err := s.Republish(ctx, client.RepublishOptions{Under: under})
		switch {
		case err != nil:
			return err
		case p.json:
			return p.printJSON(struct {
				Revision int64 `json:"revision"`
			}{revision})
		case revision == 0:
			return p.printf("Nothing to send: %s has never been written to.\n", s.scope())
		case under != nil:
			return p.printf("Sending the trees of %s and all below it again (revision %d).\n", render.Entity(*under), revision)
		}
		return p.printf("Sending every tree of %s again (revision %d).\n", s.scope(), revision)
	})
}
