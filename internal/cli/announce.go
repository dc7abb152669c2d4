package cli

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

func (p *program) announceCommand() *cobra.Command {
	announcement := client.Announcement{TTL: 30 * time.Second}
	var clientID string
	cmd := &cobra.Command{
		Use:   "announce ENTITY [JSON]",
		Short: "Keep an entity's record there for as long as this runs",
		Long: `Write an entity's record under a lease, in place of any that it has, and hold the lease.
JSON is its properties, {} by default, or - for standard input. After an outage it is
published again. Ctrl-C or SIGTERM withdraws it, with the relations that only it made.

If this command dies, the record becomes an orphan, and is removed after --ttl.
A SERVICE with an address and a list of interfaces is what 'armp locate' finds.`,
		Example: `  armp announce GATEWAY/g-1 '{"firmware":"2.1"}' --ttl 30s --under ROOM/101
  armp announce SERVICE/billing '{"address":"10.0.0.7:9000","interfaces":["invoices"]}'`,
		Args: takesOptional(1, "ENTITY", "JSON"),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if announcement.Entity, err = parseEntity("ENTITY", args[0]); err != nil {
				return err
			}
			if err := checkAnnouncement(announcement); err != nil {
				return err
			}
			if len(args) > 1 {
				if args[1] == "" { // It would pass for {}, and is more likely an unset shell variable.
					return relations.Errorf(relations.ErrInvalid, "JSON is empty: expected an object")
				}
				if announcement.Properties, err = p.objectArgument(args[1]); err != nil {
					return err
				}
			}
			ctx, stop := untilInterrupted(cmd.Context())
			defer stop()
			return p.withService(func(s service) error { return p.announce(ctx, s, announcement, clientID) }, p.stayConnected()...)
		},
	}
	cmd.Flags().Func("ttl", "the record outlives its owner by this `DURATION` (default "+announcement.TTL.String()+")", func(text string) error {
		ttl, err := time.ParseDuration(text)
		announcement.TTL = ttl
		if err != nil || ttl < 0 || ttl > relations.MaxTTL*time.Second || ttl%time.Second != 0 {
			return errors.New("expected whole seconds up to a year, such as 30s or 5m")
		}
		return nil
	})
	cmd.Flags().Func("under", "have `PARENT` contain it for as long; repeat it for several", func(text string) error {
		parent, err := relations.ParseEntity(text)
		containedBy := relations.Form{Type: relations.Contains, Direction: relations.Up}
		announcement.Relations = append(announcement.Relations, relations.Relation{RelationType: containedBy.String(), EntityType: parent.Type, EntityID: parent.ID})
		return err
	})
	allowRepeats(cmd, "under")
	addTextFlag(cmd, "asset-type", &announcement.AssetType, "the record's asset `TYPE`")
	addClientIDFlag(cmd, &clientID, "the owner's `ID` (default random)")
	return cmd
}

// checkAnnouncement checks the put that will be sent once there is a session to own it.
func checkAnnouncement(announcement client.Announcement) error {
	put := relations.NewPut(announcement.Entity, []byte("{}"))
	put.AssetType, put.Relations, put.Owner, put.TTL = announcement.AssetType, announcement.Relations, "any", new(int64(0))
	return checkChange(put)
}

func (p *program) announce(ctx context.Context, s service, announcement client.Announcement, clientID string) error {
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	var published bool
	var printErr error
	err := s.Announce(ctx, announcement, client.AnnounceOptions{
		HelloOptions: client.HelloOptions{ClientID: clientID, Interrupted: p.noteOutages("the announcement", "has resumed, and is published")},
		Published: func(owner string, result relations.Result) {
			published = true
			if printErr = p.printAnnounced(announcement.Entity, owner, result); printErr != nil {
				abandon()
			}
		},
	})
	if !published {
		return wire.WithoutPosition(ignoreInterrupt(ctx, err))
	}
	if err != nil && ctx.Err() != nil {
		p.notef("%s may not have been withdrawn; if not, it expires by itself", render.Entity(announcement.Entity))
	}
	return cmp.Or(err, printErr)
}

func (p *program) printAnnounced(entity relations.Entity, owner string, result relations.Result) error {
	if p.json {
		return p.printJSON(struct {
			ClientID string `json:"clientId"`
			relations.Result
		}{owner, result})
	}
	return p.printf("Announced %s as client %s (revision %d). Ctrl-C withdraws it.\n", render.Entity(entity), render.Word(owner), result.Revision)
}
