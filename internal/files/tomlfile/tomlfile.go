// Package tomlfile reads TOML files as editors save them, within the limits on settings.
package tomlfile

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
	"github.com/wowbridge/wowbridge/internal/files/textfile"
)

// quotedOrNoBreak matches a string, a comment, or a no-break space outside those.
var quotedOrNoBreak = regexp.MustCompile(`(?s)"""(?:\\.|[^\\])*?"{3,5}|'''.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#[^\n]*|\x{a0}`)

// Read returns the text of a file, which is valid TOML and cheap to decode. Errors name the file, and quote no
// value.
func Read(path string) (string, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return "", err
	}
	text = withPlainSpaces(text)
	if err := check(text); err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	if err := toml.Unmarshal([]byte(text), new(map[string]any)); err != nil {
		return "", Explain(path, err)
	}
	return text, nil
}

// Explain rewrites an error of the decoder so that it names the file and the line, and quotes no value.
func Explain(path string, err error) error {
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := syntax.Position()
		return fmt.Errorf(`%s, line %d: write each setting as key = "value"`, path, line)
	}
	return fmt.Errorf("%s: %w", path, err)
}

// withPlainSpaces replaces the no-break spaces of text that was copied from a page, except inside a value.
func withPlainSpaces(text string) string {
	const noBreak = "\u00a0"
	if !strings.Contains(text, noBreak) {
		return text
	}
	return quotedOrNoBreak.ReplaceAllStringFunc(text, func(found string) string {
		if found == noBreak {
			return " "
		}
		return found
	})
}

// check bounds what the decoder and viper take quadratic time for: many keys, long keys and deep ones.
func check(text string) error {
	// The parser recurses without a limit, once for each bracket at most.
	if err := filelimit.TOML.CheckValues(int64(strings.Count(text, "[") + strings.Count(text, "{"))); err != nil {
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
		filelimit.CheckLength("a value", len(node.Data), filelimit.MaxTOMLValue), filelimit.TOML.CheckValues(c.values))
	for err == nil && children.Next() {
		_, err = c.add(children.Node(), key, lists)
	}
	return key, err
}
