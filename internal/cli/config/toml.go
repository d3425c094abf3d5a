package config

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/wowbridge/wowbridge/internal/client/display"
)

// statement is a table's header, a setting or a line of comment in a TOML text.
type statement struct {
	kind unstable.Kind
	// table is the table that it is in or opens, and key is a setting's whole path.
	table, key []string
	// start is where its first line starts, and value where a setting's value does. comment is where a comment on
	// its last line starts, or 0.
	start, value, comment int
}

// statements lists the parts of a valid text, and then an empty one at its end.
func statements(text string) (all []statement) {
	parser := unstable.Parser{KeepComments: true}
	parser.Reset([]byte(text))
	var table []string
	for parser.NextExpression() {
		node := parser.Expression()
		s, first, keyEnd := statement{kind: node.Kind}, int(node.Raw.Offset), 0
		if node.Kind != unstable.Comment {
			for parts := node.Key(); parts.Next(); {
				part := parts.Node()
				first, keyEnd = int(part.Raw.Offset), int(part.Raw.Offset+part.Raw.Length)
				s.key = append(s.key, string(part.Data))
			}
		}
		switch node.Kind {
		case unstable.Table, unstable.ArrayTable:
			table, s.key = s.key, nil
		case unstable.KeyValue:
			s.key = slices.Concat(table, s.key)
			s.value = len(text) - len(strings.TrimLeft(text[keyEnd:], " \t="))
		}
		if comment := node.Next(); comment != nil {
			s.comment = int(comment.Raw.Offset)
		}
		s.table, s.start = table, strings.LastIndexByte(text[:first], '\n')+1
		all = append(all, s)
	}
	return append(all, statement{start: len(text)})
}

// withSetting returns a valid text with one value replaced or added, and every other byte as it was.
func withSetting(text string, key []string, value string) string {
	if text != "" && !strings.HasSuffix(text, "\n") {
		text += "\n"
	}
	all, parent := statements(text), key[:len(key)-1]
	endOf := func(limit int) int { return len(strings.TrimRight(text[:limit], " \t\n")) }
	line := func(table []string) string { return strings.Join(key[len(table):], ".") + " = " + value }
	for i, s := range all {
		if slices.Equal(s.key, key) {
			limit := all[i+1].start
			if s.comment > 0 {
				limit = s.comment
			}
			return text[:s.value] + value + text[endOf(limit):]
		}
	}
	for i, s := range slices.Backward(all) {
		sibling := s.kind == unstable.KeyValue && slices.Equal(s.key[:len(s.key)-1], parent)
		if sibling || s.kind == unstable.Table && slices.Equal(s.table, parent) {
			end := endOf(all[i+1].start)
			return text[:end] + "\n" + line(s.table) + text[end:]
		}
	}
	if len(parent) == 0 {
		return line(nil) + "\n" + text
	}
	return text + "\n[" + strings.Join(parent, ".") + "]\n" + line(parent) + "\n"
}

// format writes a value in JSON, which for a string, a number, a boolean or a list of them is TOML too.
func format(value any) (string, error) {
	var encoded bytes.Buffer
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return string(display.PrintableJSON(bytes.TrimSpace(encoded.Bytes()))), err
}
