package main

import (
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
)

func ref(name string) object { return object{"$ref": "#/components/schemas/" + name} }

// messageSchema adds a message and all that it holds to the document, and returns a reference to it.
func (d document) messageSchema(message protoreflect.MessageDescriptor) object {
	name := string(message.FullName())
	switch name {
	case "google.protobuf.Timestamp":
		return object{"type": "string", "format": "date-time"}
	case "google.protobuf.Duration":
		return object{"type": "string", "pattern": `^-?[0-9]+(\.[0-9]+)?s$`, "example": "3600s"}
	case "google.protobuf.Any":
		return object{"type": "object", "properties": object{"@type": object{"type": "string"}}, "additionalProperties": true}
	}
	if d.schemas[name] == nil {
		properties := object{}
		schema := object{"type": "object", "properties": properties}
		describe(schema, message)
		d.schemas[name] = schema
		for i := range message.Fields().Len() {
			field := message.Fields().Get(i)
			properties[string(field.Name())] = d.fieldSchema(field)
		}
	}
	return ref(name)
}

// fieldSchema follows the node's JSON, which writes null for an absent message and for no bytes.
func (d document) fieldSchema(field protoreflect.FieldDescriptor) object {
	var schema object
	if field.Message() != nil {
		schema = d.messageSchema(field.Message())
	} else {
		schema = scalarSchema(field)
	}
	if field.IsList() {
		schema = object{"type": "array", "items": schema}
	} else {
		// A reference may have no siblings.
		if schema["$ref"] != nil {
			schema = object{"allOf": []object{schema}}
		}
		pointer := option(field, "gogoproto.nullable")
		if field.Kind() == protoreflect.BytesKind || field.Message() != nil && (!pointer.IsValid() || pointer.Bool()) {
			schema["nullable"] = true
		}
	}
	describe(schema, field)
	return schema
}

func scalarSchema(field protoreflect.FieldDescriptor) object {
	switch kind := field.Kind(); kind {
	case protoreflect.BoolKind:
		return object{"type": "boolean"}
	case protoreflect.BytesKind:
		return object{"type": "string", "format": "byte"}
	case protoreflect.Int64Kind, protoreflect.Uint64Kind:
		return object{"type": "string", "format": kind.String()}
	case protoreflect.Int32Kind, protoreflect.Uint32Kind:
		return object{"type": "integer", "format": kind.String()}
	case protoreflect.EnumKind:
		var names []string
		for i := range field.Enum().Values().Len() {
			names = append(names, string(field.Enum().Values().Get(i).Name()))
		}
		return object{"type": "string", "enum": names, "title": string(field.Enum().Name())}
	case protoreflect.StringKind:
		if scalar := option(field, "cosmos_proto.scalar"); scalar.IsValid() && strings.HasSuffix(scalar.String(), ".Int") {
			return object{"type": "string", "pattern": "^[0-9]+$"}
		}
		return object{"type": "string"}
	default:
		panic("the generator has no schema for " + kind.String() + ", the type of " + string(field.FullName()))
	}
}
