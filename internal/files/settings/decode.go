// Package settings reads hand-written settings from a YAML file and from flags. Each error names the key that
// is wrong.
package settings

import (
	"cmp"
	"encoding"
	"errors"
	"fmt"
	"io"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

var (
	indentation = regexp.MustCompile(`(?m)^[ \t]+`)
	// heading matches a text whose first line, after any comments, has no key and does not start with a YAML
	// indicator. Such a line is usually a title or a code fence that was pasted by mistake.
	heading = regexp.MustCompile(`\A(?: *(?:#.*)?\n)* *[^-%{\[&!?#:\s][^:\n]*\n`)
)

// Decode sets the fields that the text names in a struct, which is given by pointer. Each field has a yaml tag,
// and is a string, a struct, a slice, a pointer or an [encoding.TextUnmarshaler]. No error quotes the value of
// a string field.
func Decode(text string, config any) error {
	// YAML forbids the tabs that some editors indent with, and the no-break spaces of text copied from a page.
	text = strings.ReplaceAll(text, "\u00a0", " ")
	text = indentation.ReplaceAllStringFunc(text, func(indent string) string { return strings.ReplaceAll(indent, "\t", "  ") })
	if found := heading.FindString(text); found != "" {
		return fmt.Errorf("line %d: expected keys with values: remove a title or a code fence, or put # before it", strings.Count(found, "\n"))
	}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var document, second yaml.Node
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return errors.New("it holds no settings")
	} else if err != nil {
		return errors.New("it is not valid YAML: " + strings.TrimPrefix(err.Error(), "yaml: "))
	}
	if err := decoder.Decode(&second); !errors.Is(err, io.EOF) && (err != nil || !isEmpty(second.Content[0])) {
		return errors.New("it holds a second document: remove the --- and what follows")
	}
	if err := new(expansion).add(document.Content[0], 0); err != nil {
		return err
	}
	return fill(reflect.ValueOf(config).Elem(), document.Content[0], "")
}

func isEmpty(node *yaml.Node) bool { return node.ShortTag() == "!!null" }

// fill sets a value from a node. Unlike the library's decoder, it names the key and the line of
// whatever is wrong, and refuses a key with no value.
func fill(value reflect.Value, node *yaml.Node, key string) error {
	node = cmp.Or(node.Alias, node)
	refuse := func(format string, args ...any) error {
		return fmt.Errorf("line %d: %s: %s", node.Line, cmp.Or(key, "the file"), fmt.Sprintf(format, args...))
	}
	if value.Kind() == reflect.Pointer {
		value.Set(reflect.New(value.Type().Elem()))
		value = value.Elem()
	}
	parser, parses := value.Addr().Interface().(encoding.TextUnmarshaler)
	switch text := strings.TrimSpace(node.Value); {
	case isEmpty(node) && value.Kind() == reflect.Slice:
		value.SetZero()
	case isEmpty(node) && value.Kind() == reflect.Struct && !parses && key != "":
		// A section whose keys are all commented out.
	case isEmpty(node):
		return refuse("it has no value")
	case (parses || value.Kind() == reflect.String) && node.Kind != yaml.ScalarNode:
		return refuse("expected a single value")
	case parses:
		if err := parser.UnmarshalText([]byte(text)); err != nil {
			return refuse("bad value %.60q: %v", text, err)
		}
	case value.Kind() == reflect.String:
		value.SetString(text)
	case value.Kind() == reflect.Slice && node.Kind != yaml.SequenceNode:
		return refuse("expected a list")
	case value.Kind() == reflect.Slice:
		value.Set(reflect.MakeSlice(value.Type(), len(node.Content), len(node.Content)))
		for i, item := range node.Content {
			if err := fill(value.Index(i), item, fmt.Sprintf("%s[%d]", key, i)); err != nil {
				return err
			}
		}
	case node.Kind != yaml.MappingNode:
		return refuse("expected keys with values")
	default:
		return fillFields(value, node, key)
	}
	return nil
}

func fillFields(value reflect.Value, node *yaml.Node, parent string) error {
	var known, seen []string
	for field := range value.Type().Fields() {
		if field.IsExported() {
			known = append(known, field.Tag.Get("yaml"))
		}
	}
	for pair := range slices.Chunk(node.Content, 2) {
		name, line := pair[0].Value, pair[0].Line
		key, field := strings.TrimPrefix(parent+"."+name, "."), slices.Index(known, name)
		if field < 0 {
			return fmt.Errorf("line %d: unknown key %.80q: expected one of %s", line, key, strings.Join(known, ", "))
		}
		if slices.Contains(seen, name) {
			return fmt.Errorf("line %d: key %q is given twice", line, key)
		}
		seen = append(seen, name)
		if err := fill(value.Field(field), pair[1], key); err != nil {
			return err
		}
	}
	return nil
}
