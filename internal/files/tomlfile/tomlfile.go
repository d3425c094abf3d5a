// Package tomlfile reads TOML files as editors save them, within the limits on settings.
package tomlfile

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
	"github.com/wowbridge/wowbridge/internal/files/textfile"
)

// Read returns the text of a TOML file that is cheap to decode. It leaves errors of syntax to the decoder.
// Errors name the file, and quote no value.
func Read(path string) (string, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return "", err
	}
	if err := check(text); err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// check bounds what the decoder and viper take quadratic time for: many keys, long keys and deep ones.
func check(text string) error {
	// The parser recurses without a limit, once for each bracket at most.
	if err := filelimit.Settings.CheckValues(int64(strings.Count(text, "[") + strings.Count(text, "{"))); err != nil {
		return err
	}
	var parser unstable.Parser
	var count counter
	parser.Reset([]byte(text))
	for table := ""; parser.NextExpression(); {
		expression := parser.Expression()
		if expression.Kind != unstable.KeyValue {
			table = ""
		}
		key, err := count.add(expression, table, 0)
		if err != nil {
			keys := expression.Key()
			keys.Next()
			return fmt.Errorf("line %d: %w", parser.Shape(keys.Node().Raw).Start.Line, err)
		}
		if expression.Kind != unstable.KeyValue {
			table = key
		}
	}
	return nil
}

type counter struct{ values int64 }

// add counts a node that is inside a key and some lists, and returns the node's own full key.
func (c *counter) add(node *unstable.Node, key string, lists int) (string, error) {
	children := node.Children()
	switch node.Kind {
	case unstable.KeyValue, unstable.Table, unstable.ArrayTable:
		for parts := node.Key(); parts.Next() && len(key) <= filelimit.MaxTOMLKey; c.values++ {
			key += "." + string(parts.Node().Data)
		}
	case unstable.Key:
		return key, nil
	case unstable.Array:
		lists++
	}
	if lists > 0 {
		c.values++
	}
	// Viper takes every dot as a level, even one in quotes.
	err := cmp.Or(filelimit.CheckSettingsDepth(strings.Count(key, ".")+lists), filelimit.CheckLength("a key", len(key), filelimit.MaxTOMLKey),
		filelimit.CheckLength("a value", len(node.Data), filelimit.MaxTOMLValue), filelimit.Settings.CheckValues(c.values))
	for err == nil && children.Next() {
		_, err = c.add(children.Node(), key, lists)
	}
	return key, err
}
