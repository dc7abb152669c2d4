package httpapi

import (
	"net/http"
	"strings"

	"github.com/armp/armp/internal/api/service"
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
	{"GET", "/openapi.json", "openapi", 0, "", nil, (*exchange).describe},
	{"GET", "/session", "session", service.Read, service.Reads, nil, (*exchange).session},

	{"POST", "/asset-types", "asset-type-create", service.Write, service.Writes, nil, (*exchange).createAssetType},
	{"GET", "/asset-types", "asset-type-list", service.Read, service.Reads, listParameters, (*exchange).listAssetTypes},
	{"GET", "/asset-types/{id}", "asset-type-get", service.Read, service.Reads, nil, (*exchange).getAssetType},
	{"PUT", "/asset-types/{id}", "asset-type-put", service.Write, service.Writes, nil, (*exchange).replaceAssetType},
	{"DELETE", "/asset-types/{id}", "asset-type-delete", service.Write, service.Writes, nil, (*exchange).deleteAssetType},

	{"POST", "/assets", "asset-create", service.Write, service.Writes, nil, (*exchange).createAsset},
	{"POST", "/assets/list", "asset-list", service.Read, service.Reads, listParameters, (*exchange).listAssets},
	{"GET", "/assets/{id}", "asset-get", service.Read, service.Reads, nil, (*exchange).getAsset},
	{"PUT", "/assets/{id}", "asset-put", service.Write, service.Writes, nil, (*exchange).replaceAsset},
	{"PATCH", "/assets/{id}", "asset-patch", service.Write, service.Writes, nil, (*exchange).patchAsset},
	{"DELETE", "/assets/{id}", "asset-delete", service.Write, service.Writes, nil, (*exchange).deleteAsset},

	{"POST", "/relations/link", "link", service.Write, service.Writes, nil, (*exchange).link},
	{"POST", "/relations/unlink", "unlink", service.Write, service.Writes, nil, (*exchange).unlink},
	{"GET", "/relation-trees", "relation-tree", service.Read, service.Reads, treeParameters, (*exchange).tree},

	{"GET", "/query", "query-get", service.Read, service.Queries, queryParameters, (*exchange).getQuery},
	{"POST", "/query", "query-post", service.Read, service.Queries, rowFormatParameters, (*exchange).postQuery},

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
	fallback := http.NewServeMux()
	for path, allowed := range methods {
		fallback.Handle(basePath+path, s.serve(route{name: nameUnknown, answer: wrongMethod(strings.Join(allowed, ", "))}))
	}
	fallback.Handle("/", s.serve(route{name: nameUnknown, answer: noRoute}))
	mux.Handle("/am/", fallback)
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
