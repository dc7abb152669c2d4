package service

import (
	"cmp"
	"context"
	"encoding/json"
	"regexp"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// servicesNamed selects what may be the service of a name, or of any.
func servicesNamed(name string) relations.Query {
	return relations.Query{Patterns: []relations.Pattern{{Type: relations.ServiceType, ID: name}}, Filter: "(&(address=**)(interfaces=*))"}
}

func (s *Service) servicesPage(ctx context.Context, call Call, request wire.ServicesRequest) (page wire.ServicesPage, _ int64, err error) {
	named, nameErr := fromTheStart("service", request.Service)
	offered, interfaceErr := fromTheStart("interface", request.Interface)
	q, err := openSearch(call, servicesNamed(""), request.Paging, relations.At{}, wire.Services, request.Service, request.Interface)
	if err := cmp.Or(nameErr, interfaceErr, err); err != nil {
		return page, 0, err
	}
	var found search.Page[relations.Service]
	err = s.graph.Search(ctx, q.at, func(view model.View) (err error) {
		q.Version = view.Version()
		found, err = s.findServices(ctx, view, q.request, func(service relations.Service) bool {
			return named(service.Name) && (request.Interface == "" || slices.ContainsFunc(service.Interfaces, offered))
		})
		return err
	})
	if err != nil {
		return page, 0, err
	}
	page.Revision = q.Version.Revision
	page.Services, page.NextPageToken, err = cutFound(q, found, func(service relations.Service) relations.Entity {
		return relations.Entity{Type: relations.ServiceType, ID: service.Name}
	})
	return page, page.Revision, err
}

// locate takes the first by name that is no orphan, or else the first.
func (s *Service) locate(ctx context.Context, call Call, request wire.LocateRequest) (best relations.Service, revision int64, err error) {
	if request.Interface == "" {
		return best, 0, relations.Errorf(relations.ErrInvalid, "interface is missing")
	}
	q, err := openSearch(call, servicesNamed(request.Service), wire.Paging{Limit: wire.MaxPageSize}, relations.At{})
	if err != nil {
		return best, 0, err
	}
	err = s.graph.Search(ctx, q.at, func(view model.View) error {
		for revision = view.Version().Revision; ; {
			found, err := s.findServices(ctx, view, q.request, func(service relations.Service) bool { return slices.Contains(service.Interfaces, request.Interface) })
			for _, service := range found.Items {
				if service.OrphanSince.IsZero() {
					best = service
					return nil
				}
				if best.Name == "" {
					best = service
				}
			}
			if err != nil || found.StoppedAt == nil {
				return err
			}
			q.request.After = *found.StoppedAt
		}
	})
	if err == nil && best.Name == "" {
		err = relations.Errorf(relations.ErrNotFound, "there is no such service with the interface %.200q", request.Interface)
	}
	return best, revision, err
}

// findServices returns a page that says where it stopped, unless it is the last.
func (s *Service) findServices(ctx context.Context, view model.View, request search.Request, wanted func(relations.Service) bool) (page search.Page[relations.Service], err error) {
	found, err := s.searcher.Find(ctx, view, request)
	page.StoppedAt = found.StoppedAt
	if found.Full {
		page.StoppedAt = &found.Items[len(found.Items)-1].Entity
	}
	for _, match := range found.Items {
		if service, ok := serviceOf(match.Record); ok && wanted(service) {
			page.Items = append(page.Items, service)
		}
	}
	return page, err
}

func serviceOf(record relations.Record) (relations.Service, bool) {
	service := relations.Service{Name: record.ID, OrphanSince: record.OrphanSince}
	var properties map[string]json.RawMessage // A struct would take any letter case.
	var interfaces []*string                  // A string would take null for an empty one.
	ok := record.Owner != "" && json.Unmarshal(record.Properties, &properties) == nil &&
		json.Unmarshal(properties["address"], &service.Address) == nil && json.Unmarshal(properties["interfaces"], &interfaces) == nil
	if !ok || interfaces == nil || slices.Contains(interfaces, nil) {
		return service, false
	}
	service.Interfaces = make([]string, len(interfaces))
	for i, name := range interfaces {
		service.Interfaces[i] = *name
	}
	return service, true
}

// fromTheStart returns whether an expression matches a text from its start.
func fromTheStart(field, expression string) (func(string) bool, error) {
	const maxBytes = 256
	if len(expression) > maxBytes {
		return nil, relations.Errorf(relations.ErrInvalid, "%s is %d bytes long; the limit is %d", field, len(expression), maxBytes)
	}
	compiled, err := regexp.Compile(expression)
	if err != nil {
		return nil, relations.Errorf(relations.ErrInvalid, "%s is no regular expression: %v", field, err)
	}
	return func(text string) bool {
		leftmost := compiled.FindStringIndex(text)
		return leftmost != nil && leftmost[0] == 0
	}, nil
}
