package simulation

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	abci "github.com/cometbft/cometbft/abci/types"
)

// tally counts the messages that succeeded, the events and the values of enums in them, and the refusals.
type tally map[string]int

var enumValue = regexp.MustCompile(`^"([A-Z]+_[A-Z_]+)"$`)

func (t tally) addEvents(events []abci.Event) {
	for _, event := range events {
		if !strings.HasPrefix(event.Type, "wowbridge.") {
			continue
		}
		t[event.Type[strings.LastIndexByte(event.Type, '.')+1:]]++
		for _, attribute := range event.Attributes {
			if match := enumValue.FindStringSubmatch(attribute.Value); match != nil {
				t[match[1]]++
			}
		}
	}
}

func (t tally) lacking(goals []string) []string {
	return slices.DeleteFunc(slices.Clone(goals), func(goal string) bool { return t[goal] > 0 })
}

func (t tally) String() string {
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(t)) {
		fmt.Fprintf(&text, "\n%7d %s", t[name], name)
	}
	return text.String()
}
