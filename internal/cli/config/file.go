package config

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/cosmos/cosmos-sdk/client"
	clientconfig "github.com/cosmos/cosmos-sdk/client/config"
	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/viper"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
	"github.com/wowbridge/wowbridge/internal/files/tomlfile"
)

// file is one of a home's files of settings, as it was read.
type file struct {
	schema
	name, path, text string
	values           map[string]any
}

func open(conn client.Context, name string) (*file, error) {
	name = strings.TrimSuffix(name, ".toml")
	schema, known := schemas[name]
	if !known {
		return nil, fmt.Errorf("unknown file %.70q: choose from %s", name, strings.Join(slices.Sorted(maps.Keys(schemas)), ", "))
	}
	f := &file{schema: schema, name: name, path: filepath.Join(conn.HomeDir, "config", name+".toml")}
	text, err := tomlfile.Read(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		text, err = f.firstText(conn)
	}
	if err != nil {
		return nil, err
	}
	f.text = text
	return f, toml.Unmarshal([]byte(text), &f.values)
}

// firstText returns what a missing file starts with.
func (f *file) firstText(conn client.Context) (string, error) {
	switch f.name {
	case "source":
		return "", nil
	case "client":
		conn.Viper = tomlfile.NewViper()
		if _, err := clientconfig.ReadFromClientConfig(conn); err != nil { // it writes the defaults
			return "", err
		}
		return tomlfile.Read(f.path)
	}
	return "", fmt.Errorf("there is no %s: run `wowd init` first, or name another folder with --home", f.path)
}

func (f *file) unknownKey(key string) error {
	return fmt.Errorf("%s.toml has no key %.70q: `wowd config view %[1]s` shows the file, and a key in a table is written as table.key", f.name, key)
}

func (f *file) get(key string) (string, error) {
	path := strings.Split(key, ".")
	switch value := lookUp(f.values, path); {
	case value != nil:
		return format(value)
	case typeOf(f.shape, path) != nil:
		return "", fmt.Errorf("%s does not set %.70s", f.path, key)
	}
	return "", f.unknownKey(key)
}

// literal checks a typed value, and returns it as TOML.
func (f *file) literal(key, text string) (string, error) {
	path := strings.Split(key, ".")
	present, kind := lookUp(f.values, path), typeOf(f.shape, path)
	if kind == nil && present != nil { // some keys are read one by one, and are in no struct
		kind = reflect.TypeOf(present)
	}
	if kind == nil {
		return "", f.unknownKey(key)
	}
	value, err := parse(kind, text)
	if err = cmp.Or(err, f.check(key, text), filelimit.CheckLength("a value", len(text), filelimit.MaxTOMLValue)); err != nil {
		return "", fmt.Errorf("%.70s: %w", key, err)
	}
	// The SDK's and CometBFT's own files keep some numbers and lists in strings.
	if _, quoted := present.(string); quoted {
		if list, isList := value.([]string); isList {
			return format(strings.Join(list, ","))
		}
		return format(fmt.Sprint(value))
	}
	return format(value)
}

// with returns the file's text with one setting changed. It refuses a value that the node would refuse
// whatever the other settings were, and returns any other fault of the new text as a warning.
func (f *file) with(key, typed string) (text string, warning, err error) {
	literal, err := f.literal(key, typed)
	if err != nil {
		return "", nil, err
	}
	path := strings.Split(key, ".")
	text = withSetting(f.text, path, literal)
	if toml.Unmarshal([]byte(text), new(map[string]any)) != nil {
		return "", nil, fmt.Errorf("%s writes the table of %.70s in a way that this command cannot change: edit the file", f.path, key)
	}
	warning = f.validateText(text)
	if alone := f.validateText(withSetting("", path, literal)); warning != nil && alone != nil && !slices.Contains(needOthers, key) {
		return "", nil, fmt.Errorf("%s: %w", key, alone)
	}
	return text, warning, nil
}

func (f *file) validateText(text string) error {
	if f.validate == nil {
		return nil
	}
	settings := viper.New()
	settings.SetConfigType("toml")
	if err := settings.ReadConfig(strings.NewReader(text)); err != nil {
		return err
	}
	return f.validate(settings)
}

// save writes in place. A new file would lose the old one's owner, and with it the node's right to read it.
func (f *file) save(text string) error {
	if err := os.MkdirAll(filepath.Dir(f.path), 0o700); err != nil {
		return err
	}
	return os.WriteFile(f.path, []byte(text), 0o600)
}
