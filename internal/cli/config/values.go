package config

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"
)

// typeOf finds a key in the struct that a file is read into. It returns nil for an unknown key.
func typeOf(t reflect.Type, key []string) reflect.Type {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	switch {
	case len(key) == 0:
		return t
	case t.Kind() == reflect.Map:
		return typeOf(t.Elem(), key[1:])
	case t.Kind() != reflect.Struct:
		return nil
	}
	for field := range t.Fields() {
		switch tag := field.Tag.Get("mapstructure"); {
		case tag == ",squash":
			if found := typeOf(field.Type, key); found != nil {
				return found
			}
		case tag == key[0] && tag != "" && tag != "home": // CometBFT's home comes from the flag alone
			return typeOf(field.Type, key[1:])
		}
	}
	return nil
}

// parse reads a typed value of a type. Its errors do not quote the text, which may be a password.
func parse(t reflect.Type, text string) (any, error) {
	switch zero := reflect.Zero(t); {
	case t == reflect.TypeFor[time.Duration]():
		if _, err := time.ParseDuration(text); err != nil {
			return nil, errors.New("give a length of time, such as 5s or 1h30m")
		}
		return text, nil
	case t.Kind() == reflect.String:
		return text, nil
	case t.Kind() == reflect.Bool:
		return text == "true", oneOf("true", "false")(text)
	case zero.CanInt():
		number, err := strconv.ParseInt(text, 10, t.Bits())
		if err != nil {
			return nil, fmt.Errorf("give a whole number that fits %d bits", t.Bits())
		}
		return number, nil
	case zero.CanUint():
		bits := min(t.Bits(), 63) // TOML's numbers are signed
		number, err := strconv.ParseUint(text, 10, bits)
		if err != nil {
			return nil, fmt.Errorf("give a whole number from 0 to %d", uint64(1)<<bits-1)
		}
		return number, nil
	case zero.CanFloat():
		number, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			return nil, errors.New("give a number")
		}
		return number, nil
	case t.Kind() == reflect.Slice:
		return parseList(t, text)
	}
	return nil, errors.New("it is a table: name one of its keys, after a dot")
}

func parseList(t reflect.Type, text string) (any, error) {
	if t.Elem().Kind() == reflect.String && !strings.HasPrefix(text, "[") {
		items := []string{}
		for item := range strings.SplitSeq(text, ",") {
			if item = strings.TrimSpace(item); item != "" {
				items = append(items, item)
			}
		}
		return items, nil
	}
	holder := reflect.New(reflect.StructOf([]reflect.StructField{{Name: "List", Type: t}}))
	if toml.Unmarshal([]byte("List = "+text), holder.Interface()) != nil {
		return nil, errors.New(`give a list in TOML, such as ["a", "b"]`)
	}
	return reflect.AppendSlice(reflect.MakeSlice(t, 0, 0), holder.Elem().Field(0)).Interface(), nil
}

// lookUp returns the value of a key in a decoded file, or nil.
func lookUp(value any, key []string) any {
	for _, part := range key {
		table, _ := value.(map[string]any)
		value = table[part]
	}
	return value
}
