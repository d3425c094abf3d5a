package devnet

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

	"github.com/wowbridge/wowbridge"
	"github.com/wowbridge/wowbridge/internal/textfile"
)

// ConfigFile is the name of the settings, in the working folder and in a devnet's home.
const ConfigFile = "config.yml"

// DefaultConfig returns the settings that are built into the binary.
func DefaultConfig() (Config, error) {
	return ParseConfig("the built-in "+ConfigFile, wowbridge.DevnetConfig())
}

// FindConfig reads the named file. With no name it reads the working folder's config.yml, else the
// one that the devnet in home was made from, else the built-in one.
func FindConfig(path, home string) (Config, error) {
	for _, candidate := range []string{ConfigFile, layout{home}.savedConfig()} {
		if path == "" && exists(candidate) {
			path = candidate
		}
	}
	if path == "" {
		return DefaultConfig()
	}
	return readConfig(path)
}

func readConfig(path string) (Config, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return Config{}, err
	}
	return ParseConfig(path, text)
}

// ParseConfig reads and checks settings. Keys that they leave out have the built-in values; a list
// replaces the built-in one. Errors start with origin.
func ParseConfig(origin, text string) (Config, error) {
	config := Config{origin: origin, text: text}
	if err := decode(wowbridge.DevnetConfig(), &config); err != nil {
		return Config{}, fmt.Errorf("the built-in %s: %w", ConfigFile, err)
	}
	builtIn := config.Validators[0]
	if err := decode(text, &config); err != nil {
		return Config{}, fmt.Errorf("%s: %w", origin, err)
	}
	for i := range config.Validators {
		v := &config.Validators[i]
		v.App.API.Address = cmp.Or(v.App.API.Address, builtIn.App.API.Address)
		v.App.GRPC.Address = cmp.Or(v.App.GRPC.Address, builtIn.App.GRPC.Address)
		v.Config.RPC.Address = cmp.Or(v.Config.RPC.Address, builtIn.Config.RPC.Address)
		v.Config.Consensus.TimeoutCommit = cmp.Or(v.Config.Consensus.TimeoutCommit, builtIn.Config.Consensus.TimeoutCommit)
	}
	return config, config.check()
}

var indentation = regexp.MustCompile(`(?m)^[ \t]+`)

func decode(text string, config *Config) error {
	// YAML forbids the tabs that some editors indent with, and the no-break spaces of text copied from a page.
	text = strings.ReplaceAll(text, "\u00a0", " ")
	text = indentation.ReplaceAllStringFunc(text, func(indent string) string { return strings.ReplaceAll(indent, "\t", "  ") })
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
