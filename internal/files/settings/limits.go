package settings

import (
	"cmp"
	"fmt"

	"go.yaml.in/yaml/v3"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
)

// expansion measures a document as if each alias were written out, which is how it is read.
type expansion struct{ values, bytes int64 }

func (e *expansion) add(node *yaml.Node, depth int) error {
	line := node.Line
	node = cmp.Or(node.Alias, node)
	e.values, e.bytes = e.values+1, e.bytes+int64(len(node.Value))
	if err := cmp.Or(filelimit.Settings.CheckValues(e.values), filelimit.Settings.CheckSize(e.bytes)); err != nil {
		return fmt.Errorf("line %d: with any aliases written out, %w", line, err)
	}
	if err := cmp.Or(filelimit.CheckSettingsDepth(depth), filelimit.CheckLength("a value", len(node.Value), filelimit.MaxYAMLValue)); err != nil {
		return fmt.Errorf("line %d: %w", line, err)
	}
	for i, child := range node.Content {
		if node.Kind == yaml.MappingNode && i%2 == 0 {
			continue // a key is only compared with those that are known
		}
		if err := e.add(child, depth+1); err != nil {
			return err
		}
	}
	return nil
}
