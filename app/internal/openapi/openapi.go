// Package openapi serves the OpenAPI document of the REST routes and a page to browse it, and checks
// requests against it. scripts/protogen.sh generates the document.
package openapi

import (
	"context"
	"embed"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"
)

//go:embed openapi.json page
var files embed.FS

// served maps each path to its file.
var served = map[string]string{
	"/openapi.json": "openapi.json",
	"/docs":         "page/docs.html",
	"/docs.js":      "page/docs.js",
	"/docs.css":     "page/docs.css",
}

// pagePolicy lets the page load from its own node, and do nothing else.
const pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; frame-ancestors 'none'"

// ownRoutes starts the path of each route of our modules.
const ownRoutes = "/wowbridge/"

type operation struct{ Parameters []parameter }

// operations returns each documented operation under its pattern for an http.ServeMux.
var operations = sync.OnceValue(func() map[string]operation {
	var document struct {
		Paths map[string]map[string]operation
	}
	raw, err := files.ReadFile("openapi.json")
	if err == nil {
		err = json.Unmarshal(raw, &document)
	}
	if err != nil {
		// It is compiled in, so only a fault in the generator leads here.
		panic(fmt.Errorf("read the OpenAPI document: %w", err))
	}
	all := map[string]operation{}
	for template, verbs := range document.Paths {
		for verb, op := range verbs {
			path := template
			for _, p := range op.Parameters {
				if p.Slashes {
					path = strings.Replace(path, "{"+p.Name+"}", "{"+p.Name+"...}", 1)
				}
			}
			all[strings.ToUpper(verb)+" "+path] = op
		}
	}
	return all
})

// Middleware puts the document, its page and the checks in front of the REST gateway. Routes of the
// SDK that the document leaves out go through as they are.
func Middleware() func(http.Handler) http.Handler {
	// The SDK's router calls a middleware again for each request, so the patterns are built once, outside it.
	mux := http.NewServeMux()
	for path, file := range served {
		mux.HandleFunc("GET "+path, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Security-Policy", pagePolicy)
			w.Header().Set("X-Content-Type-Options", "nosniff")
			http.ServeFileFS(w, r, files, file)
		})
	}
	for pattern, op := range operations() {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			if err := op.check(r); err != nil {
				refuse(w, http.StatusBadRequest, err.Error())
				return
			}
			passOn(w, r)
		})
	}
	mux.HandleFunc(ownRoutes, func(w http.ResponseWriter, r *http.Request) {
		refuse(w, http.StatusNotFound, fmt.Sprintf("there is no route %.10s %.200q: /docs lists them", r.Method, r.URL.Path))
	})
	// This path is also the prefix of a wildcard pattern, and the mux would otherwise redirect it there.
	mux.HandleFunc("GET /cosmos/bank/v1beta1/denoms_metadata", passOn)
	mux.HandleFunc("/", passOn)

	return func(gateway http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			mux.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), gatewayKey{}, gateway)))
		})
	}
}

type gatewayKey struct{}

// passOn hands a request to the gateway, after the checks that hold for every route.
func passOn(w http.ResponseWriter, r *http.Request) {
	if err := checkBody(r); err != nil {
		refuse(w, http.StatusBadRequest, err.Error())
		return
	}
	r.Context().Value(gatewayKey{}).(http.Handler).ServeHTTP(w, r)
}

// refuse writes an error as the gateway does.
func refuse(w http.ResponseWriter, status int, message string) {
	grpcCode := map[int]int{http.StatusBadRequest: 3, http.StatusNotFound: 5}[status]
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(map[string]any{"code": grpcCode, "message": message, "details": []any{}}) // the client may have gone
}
