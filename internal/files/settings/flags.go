package settings

import (
	"encoding"
	"fmt"
	"iter"
	"reflect"
	"strings"

	"github.com/spf13/pflag"
)

// leaf is a setting that holds a single value, or a list that has a flag.
type leaf struct {
	key, help string
	value     reflect.Value
}

func (l leaf) flagName() string { return strings.NewReplacer(".", "-", "_", "-").Replace(l.key) }

// leaves yields every setting of a struct, which is given by pointer.
func leaves(settings any) iter.Seq[leaf] {
	return func(yield func(leaf) bool) { walk(leaf{value: reflect.ValueOf(settings).Elem()}, yield) }
}

func walk(at leaf, yield func(leaf) bool) bool {
	_, parses := at.value.Addr().Interface().(encoding.TextUnmarshaler)
	switch kind := at.value.Kind(); {
	case kind == reflect.Slice:
		if at.help != "" && !yield(at) {
			return false
		}
		for i := range at.value.Len() {
			if !walk(leaf{key: fmt.Sprintf("%s[%d]", at.key, i), value: at.value.Index(i)}, yield) {
				return false
			}
		}
	case kind == reflect.Struct && !parses:
		for field, value := range at.value.Fields() {
			key := strings.TrimPrefix(at.key+"."+field.Tag.Get("yaml"), ".")
			if field.IsExported() && !walk(leaf{key, field.Tag.Get("help"), value}, yield) {
				return false
			}
		}
	default:
		return yield(at)
	}
	return true
}

// AddFlags adds a flag for each setting that has a help tag. The key log.level gets --log-level. A list's flag
// separates its items with commas. If the items are structs, the flag sets the first field of each.
func AddFlags(flags *pflag.FlagSet, settings any) {
	for leaf := range leaves(settings) {
		if leaf.help == "" {
			continue
		}
		if _, isSwitch := leaf.value.Interface().(Switch); isSwitch {
			flags.Bool(leaf.flagName(), false, leaf.help)
		} else {
			flags.String(leaf.flagName(), "", leaf.help)
		}
	}
}

// ApplyFlags sets the settings whose flags were given.
func ApplyFlags(flags *pflag.FlagSet, settings any) error {
	for leaf := range leaves(settings) {
		if leaf.help == "" || !flags.Changed(leaf.flagName()) {
			continue
		}
		text := flags.Lookup(leaf.flagName()).Value.String()
		if leaf.value.Kind() == reflect.Slice {
			setList(leaf.value, text)
		} else if parser, parses := leaf.value.Addr().Interface().(encoding.TextUnmarshaler); !parses {
			leaf.value.SetString(text)
		} else if err := parser.UnmarshalText([]byte(strings.TrimSpace(text))); err != nil {
			return fmt.Errorf("--%s: bad value %.60q: %w", leaf.flagName(), text, err)
		}
	}
	return nil
}

// setList replaces a list of strings, or of structs that start with one.
func setList(list reflect.Value, text string) {
	list.SetZero()
	if strings.TrimSpace(text) == "" {
		return
	}
	items := strings.Split(text, ",")
	list.Set(reflect.MakeSlice(list.Type(), len(items), len(items)))
	for i, text := range items {
		item := list.Index(i)
		if item.Kind() == reflect.Struct {
			item = item.Field(0)
		}
		item.SetString(strings.TrimSpace(text))
	}
}
