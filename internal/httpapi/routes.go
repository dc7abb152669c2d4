package httpapi

import (
	"net/http"
	"strings"

	"github.com/armp/armp/internal/service"
	"github.com/armp/armp/relations"
)

const basePath = "/am/api/v1"

// route is a method and a path, with what it takes to use them.
type route struct {
	method, path string
	// name stands for the route in metrics and traces.
	name string
	// access is 0 for a route that needs no credential.
	access service.Access
	lane   service.Lane
	// parameters is those of the query, beside tenantId.
	parameters []string
	answer     func(*exchange) error
}

const (
	operationPath = "/operations/{operation}"
	nameUnknown   = "unknown"
)

var routes = []route{
	{"GET", "/session", "session", service.Read, service.Reads, nil, (*exchange).session},
	{"POST", operationPath, nameUnknown, service.Read, service.Reads, nil, (*exchange).operation},
	{"POST", "/imports", "file-import", service.Write, service.Writes, importParameters, (*exchange).importFile},
	{"GET", "/exports", "file-export", service.Read, service.Waits, exportParameters, (*exchange).exportFile},
}

// forRequest fills in what depends on the operation that a path names.
func (rt route) forRequest(r *http.Request) route {
	if name := r.PathValue("operation"); service.Has(name) {
		rt.name, rt.access, rt.lane = name, service.AccessOf(name), service.LaneOf(name)
	}
	return rt
}

func (s *Server) handler() http.Handler {
	mux, methods := http.NewServeMux(), map[string][]string{}
	for _, rt := range routes {
		mux.Handle(rt.method+" "+basePath+rt.path, s.serve(rt))
		methods[rt.path] = append(methods[rt.path], rt.method)
	}
	// The mux's own refusals are not JSON. A second mux knows the paths without their methods.
	strays := http.NewServeMux()
	for path, allowed := range methods {
		strays.Handle(basePath+path, s.serve(route{name: nameUnknown, answer: wrongMethod(strings.Join(allowed, ", "))}))
	}
	strays.Handle("/", s.serve(route{name: nameUnknown, answer: noRoute}))
	mux.Handle("/am/", strays)
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		if err := s.checkHost(r); err != nil {
			http.Error(w, err.Error(), http.StatusForbidden)
			return
		}
		s.Pages.ServeHTTP(w, r)
	})
	return mux
}

func wrongMethod(allowed string) func(*exchange) error {
	return func(x *exchange) error {
		x.w.Header().Set("Allow", allowed)
		return &relations.Error{Status: http.StatusMethodNotAllowed, Code: "method-not-allowed", Message: "this path takes only " + allowed}
	}
}

func noRoute(x *exchange) error {
	return relations.Errorf(relations.ErrNotFound, "there is no route %.80q; %s/openapi.json lists them", x.r.URL.Path, basePath)
}
