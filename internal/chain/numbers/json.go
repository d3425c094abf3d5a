package numbers

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
)

// genTxs is declared as bytes, but holds transactions in JSON.
const genTxs = "cosmos.genutil.v1beta1.GenesisState.gen_txs"

// CheckJSON checks every number in the JSON of a message, and of those packed in it. It leaves any other fault
// for the decoder to report.
func CheckJSON(message protoreflect.FullName, document []byte) error {
	return jsonCheck{genesis: message.Name() == "GenesisState"}.message(message, decode(document))
}

type jsonCheck struct {
	// genesis allows what an export can hold, or anyone could spoil exports: a proposal's messages may have
	// negative amounts, and a vote keeps its weight as the voter wrote it.
	genesis bool
}

// decode reads the first value of a document, as the SDK does. It returns nil if that is malformed.
func decode(document []byte) (value any) {
	decoder := json.NewDecoder(bytes.NewReader(document))
	decoder.UseNumber()
	if decoder.Decode(&value) != nil {
		return nil
	}
	return value
}

func (c jsonCheck) message(message protoreflect.FullName, value any) error {
	object, _ := value.(map[string]any)
	if url, packed := object["@type"].(string); packed && message == "google.protobuf.Any" {
		message = protoreflect.FullName(url[strings.LastIndex(url, "/")+1:])
	}
	for _, name := range slices.Sorted(maps.Keys(object)) {
		if field := FieldNamed(message, name); field != nil {
			if err := c.field(field, object[name]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c jsonCheck) field(field protoreflect.FieldDescriptor, value any) error {
	values, isList := value.([]any)
	if entries, _ := value.(map[string]any); field.IsMap() {
		field = field.MapValue()
		for _, key := range slices.Sorted(maps.Keys(entries)) {
			values = append(values, entries[key])
		}
	} else if !isList {
		values = []any{value}
	}
	for _, value := range values {
		if err := c.value(field, value); err != nil {
			return err
		}
	}
	return nil
}

func (c jsonCheck) value(field protoreflect.FieldDescriptor, value any) error {
	text, _ := value.(string)
	if number, isNumber := value.(json.Number); isNumber {
		text = number.String()
	}
	switch {
	case field.FullName() == genTxs:
		return c.message("cosmos.tx.v1beta1.Tx", value)
	case field.Message() != nil:
		return c.message(field.Message().FullName(), value)
	case text == "":
		return nil
	case IsInteger(field), c.genesis && IsMathType(field):
		return CheckSigned(string(field.FullName()), text)
	case !c.genesis && isNumberText(field):
		return Check(string(field.FullName()), text)
	}
	return nil
}

// CheckRewritten checks JSON that has no descriptor, such as Amino's, against the same JSON decoded and encoded
// again. Text comes back unchanged, so a string that has become another number was read as one.
func CheckRewritten(given, rewritten []byte) error {
	return compare("the value", decode(given), decode(rewritten))
}

func compare(name string, given, rewritten any) error {
	switch given := given.(type) {
	case string:
		if text, _ := rewritten.(string); text != given && CheckSigned(name, text) == nil {
			return Check(name, given)
		}
	case []any:
		list, _ := rewritten.([]any)
		for i := range min(len(given), len(list)) {
			if err := compare(name, given[i], list[i]); err != nil {
				return err
			}
		}
	case map[string]any:
		object, _ := rewritten.(map[string]any)
		for _, key := range slices.Sorted(maps.Keys(given)) {
			if err := compare(key, given[key], object[key]); err != nil {
				return err
			}
		}
	}
	return nil
}
