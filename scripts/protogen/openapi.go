package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bufbuild/protocompile/linker"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// object is a JSON object. Its keys are written in order, so the document is reproducible.
type object = map[string]any

// document is an OpenAPI 3.0 document in the making.
type document struct {
	paths   map[string]object
	schemas object
}

// newDocument describes every route, message and event of our files, and the stock routes.
func newDocument(ours linker.Files, all linker.Resolver) ([]byte, error) {
	d := document{paths: map[string]object{}, schemas: object{"Error": errorSchema}}
	var errs []error
	for _, file := range ours {
		if query := file.Services().ByName("Query"); query != nil {
			for i := range query.Methods().Len() {
				method := query.Methods().Get(i)
				errs = append(errs, d.addRoute(method, string(file.Package().Parent().Name()), comment(method)))
			}
		}
		for i := range file.Messages().Len() {
			if name := string(file.Messages().Get(i).Name()); strings.HasPrefix(name, "Msg") || strings.HasPrefix(name, "Event") {
				d.messageSchema(file.Messages().Get(i))
			}
		}
	}
	for _, route := range stockRoutes {
		found, _ := all.FindDescriptorByName(route.method)
		method, isMethod := found.(protoreflect.MethodDescriptor)
		if !isMethod {
			return nil, fmt.Errorf("there is no method %s", route.method)
		}
		errs = append(errs, d.addRoute(method, route.tag, route.describe))
	}
	encoded, err := json.MarshalIndent(object{
		"openapi": "3.0.3",
		"info": object{
			"title":   "wowbridge",
			"version": "v1",
			"description": "The REST routes of a wowbridge node. Amounts are in base units, 10^8 to one source coin or WOW[y]. " +
				"Amounts and 64-bit numbers are strings in JSON. The schemas named Msg go in transactions, each with its name after a slash as @type.",
		},
		"servers": []object{{"url": "."}},
		"paths":   d.paths,
		"components": object{
			"schemas":   d.schemas,
			"responses": object{"Error": response("400 for a malformed field, which the message names; 404 for a missing thing.", ref("Error"))},
		},
	}, "", " ")
	return append(encoded, '\n'), errors.Join(append(errs, err)...)
}

var errorSchema = object{"type": "object", "properties": object{
	"code":    object{"type": "integer", "description": "code is gRPC's: 3 is InvalidArgument and 5 is NotFound."},
	"message": object{"type": "string"},
	"details": object{"type": "array", "items": object{"type": "object"}},
}}

func jsonContent(schema object) object { return object{"application/json": object{"schema": schema}} }

func response(description string, schema object) object {
	return object{"description": description, "content": jsonContent(schema)}
}

func (d document) addRoute(method protoreflect.MethodDescriptor, tag, description string) error {
	verb, template := httpRule(method)
	if template == "" {
		return fmt.Errorf("%s has no GET or POST route", method.FullName())
	}
	operation := object{
		"operationId": tag + string(method.Name()),
		"tags":        []string{tag},
		"description": description,
		"x-grpc":      fmt.Sprintf("/%s/%s", method.Parent().FullName(), method.Name()),
		"responses": object{
			"200":     response("The answer.", d.messageSchema(method.Output())),
			"default": object{"$ref": "#/components/responses/Error"},
		},
	}
	parameters := d.parameters(method.Input(), "", template)
	if verb == "post" {
		operation["requestBody"] = object{"required": true, "content": jsonContent(d.messageSchema(method.Input()))}
		parameters = slices.DeleteFunc(parameters, func(p object) bool { return p["in"] != "path" })
	}
	if len(parameters) > 0 {
		operation["parameters"] = parameters
	}
	path := strings.ReplaceAll(template, "=**", "")
	if d.paths[path] == nil {
		d.paths[path] = object{}
	}
	d.paths[path][verb] = operation
	return nil
}

func httpRule(method protoreflect.MethodDescriptor) (verb, template string) {
	if rule := option(method, "google.api.http"); rule.IsValid() {
		for _, verb := range []string{"get", "post"} {
			field := rule.Message().Descriptor().Fields().ByName(protoreflect.Name(verb))
			if rule.Message().Has(field) {
				return verb, rule.Message().Get(field).String()
			}
		}
	}
	return "", ""
}

// parameters lists the fields of a request as the gateway reads them from a URL.
func (d document) parameters(request protoreflect.MessageDescriptor, prefix, template string) (all []object) {
	for i := range request.Fields().Len() {
		field := request.Fields().Get(i)
		name := prefix + string(field.Name())
		if option(field, "google.protobuf.FieldOptions.deprecated").IsValid() || field.IsList() {
			continue
		}
		if field.Message() != nil {
			if field.Name() == "pagination" {
				all = append(all, d.parameters(field.Message(), name+".", template)...)
			}
			continue
		}
		parameter := object{"name": name, "in": "query", "schema": scalarSchema(field)}
		describe(parameter, field)
		if strings.Contains(template, "{"+name+"=**}") {
			parameter["x-slashes"], parameter["description"] = true, "Its slashes may be written as they are, or as %2F."
		}
		if strings.Contains(template, "{"+name+"}") || parameter["x-slashes"] != nil {
			parameter["in"], parameter["required"] = "path", true
		}
		all = append(all, parameter)
	}
	return all
}

// option returns the value of an option, which is not valid if it is unset.
func option(of protoreflect.Descriptor, name protoreflect.FullName) (found protoreflect.Value) {
	of.Options().ProtoReflect().Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		if field.FullName() == name {
			found = value
		}
		return true
	})
	return found
}

func comment(of protoreflect.Descriptor) string {
	if !strings.HasPrefix(string(of.FullName()), "wowbridge.") {
		return stockFields[of.FullName()]
	}
	return strings.Join(strings.Fields(of.ParentFile().SourceLocations().ByDescriptor(of).LeadingComments), " ")
}

func describe(entry object, of protoreflect.Descriptor) {
	if text := comment(of); text != "" {
		entry["description"] = text
	}
}
