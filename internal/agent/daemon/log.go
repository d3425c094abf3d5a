package daemon

import (
	"io"
	"log/slog"
	"net/url"
	"strings"
)

// redactor hides the one secret that errors can carry: a hosted node's API key, in the path of its
// address. Passwords and keys are never put in an error or a log.
type redactor struct{ *strings.Replacer }

func newRedactor(node string) redactor {
	address, err := url.Parse(node)
	if err != nil || address.Host == "" || len(address.Path) < 2 {
		return redactor{strings.NewReplacer()}
	}
	return redactor{strings.NewReplacer(address.Host+address.EscapedPath(), address.Host+"/...")}
}

func newLogger(output io.Writer, config Config, hide redactor) *slog.Logger {
	options := &slog.HandlerOptions{Level: config.Log.Level, ReplaceAttr: func(_ []string, attr slog.Attr) slog.Attr {
		if attr.Value.Kind() == slog.KindString {
			return slog.String(attr.Key, hide.Replace(attr.Value.String()))
		}
		return attr
	}}
	if config.Log.Format.json {
		return slog.New(slog.NewJSONHandler(output, options))
	}
	return slog.New(slog.NewTextHandler(output, options))
}
