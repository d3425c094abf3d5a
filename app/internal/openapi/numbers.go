package openapi

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/cosmos/gogoproto/proto"
	"google.golang.org/genproto/googleapis/api/annotations"
	protov2 "google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/wowbridge/wowbridge/internal/chain/numbers"
)

// route is a REST route as its proto file declares it, whether or not our document lists it.
type route struct {
	segments []string
	request  protoreflect.FullName
}

var routes = sync.OnceValue(func() (all []route) {
	proto.HybridResolver.RangeFiles(func(file protoreflect.FileDescriptor) bool {
		for i := range file.Services().Len() {
			methods := file.Services().Get(i).Methods()
			for j := range methods.Len() {
				for _, path := range pathsOf(methods.Get(j)) {
					all = append(all, route{strings.Split(path, "/"), methods.Get(j).Input().FullName()})
				}
			}
		}
		return true
	})
	return all
})

func pathsOf(method protoreflect.MethodDescriptor) (paths []string) {
	// The options are decoded anew, because extensions are resolved in only some descriptors.
	var options descriptorpb.MethodOptions
	if encoded, err := protov2.Marshal(method.Options()); err != nil || protov2.Unmarshal(encoded, &options) != nil {
		return nil
	}
	first, _ := protov2.GetExtension(&options, annotations.E_Http).(*annotations.HttpRule)
	for _, rule := range append(first.GetAdditionalBindings(), first) {
		if path := rule.GetGet() + rule.GetPost(); path != "" {
			paths = append(paths, path)
		}
	}
	return paths
}

// checkNumbers refuses a number that is not in plain decimal, in the path, the parameters or the body of any
// route. The gateway would read 010 as 8.
func checkNumbers(r *http.Request, body []byte) error {
	parameters := r.URL.Query()
	if strings.HasPrefix(r.Header.Get("Content-Type"), "application/x-www-form-urlencoded") {
		form, _ := url.ParseQuery(string(body)) // the gateway takes such a POST for a GET, and reports its faults
		for name, values := range form {
			parameters[name] = append(parameters[name], values...)
		}
	}
	segments := strings.Split(r.URL.Path, "/")
	for _, route := range routes() {
		inPath, matches := route.match(segments)
		if !matches {
			continue
		}
		for _, given := range []url.Values{inPath, parameters} {
			if err := route.checkParameters(given); err != nil {
				return err
			}
		}
		if err := numbers.CheckJSON(route.request, body); err != nil {
			return fmt.Errorf("the body: %w", err)
		}
	}
	return nil
}

// match returns the parameters in a path, if it is this route's.
func (r route) match(segments []string) (url.Values, bool) {
	if len(segments) < len(r.segments) || len(segments) > len(r.segments) && !strings.HasSuffix(r.segments[len(r.segments)-1], "=**}") {
		return nil, false
	}
	var found url.Values
	for i, segment := range r.segments {
		if !strings.HasPrefix(segment, "{") && segment != segments[i] {
			return nil, false
		}
		// What is no number in any base may be another route's word, as in blocks/latest and blocks/{height}.
		if strings.HasPrefix(segment, "{") && isInteger(segments[i]) {
			if found == nil {
				found = url.Values{}
			}
			found.Add(strings.Trim(segment, "{}"), segments[i])
		}
	}
	return found, true
}

func isInteger(text string) bool {
	_, err := strconv.ParseUint(strings.TrimLeft(text, "+-"), 0, 64)
	return err == nil
}

func (r route) checkParameters(given url.Values) error {
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if field := r.field(name); field == nil || !numbers.IsInteger(field) {
			continue
		}
		for _, value := range given[name] {
			if err := numbers.CheckSigned(name, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// field returns the field of the request that a name such as pagination.limit sets, or nil.
func (r route) field(name string) (field protoreflect.FieldDescriptor) {
	message := r.request
	for part := range strings.SplitSeq(name, ".") {
		if field = numbers.FieldNamed(message, part); field == nil || field.Message() == nil {
			break
		}
		message = field.Message().FullName()
	}
	return field
}
