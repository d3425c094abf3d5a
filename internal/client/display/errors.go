package display

import (
	"regexp"
	"strings"
)

// wrapping is what gRPC and the SDK put around the reason that a module gives.
var wrapping = regexp.MustCompile(`rpc error: code = \w+ desc = |failed to execute message; message index: \d+: ` +
	`|codespace \w+ code \d+: | \[\S+\.go:\d+\]| with gas used: '\d+'|: (unknown request|invalid request|key not found)$`)

// Error returns an error as one printable line, without the text that gRPC and the SDK wrap it in.
func Error(err error) string {
	return Printable(strings.ReplaceAll(wrapping.ReplaceAllString(err.Error(), ""), "\n", "; "))
}
