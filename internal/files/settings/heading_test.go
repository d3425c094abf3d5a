package settings_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/files/settings"
)

func TestATitleOrACodeFenceIsNamed(t *testing.T) {
	var config struct {
		Name string `yaml:"name"`
	}
	for text, line := range map[string]string{
		"My settings\nname: a\n":                   "line 1:",
		"My settings\n# a comment\nname: a\n":      "line 1:",
		"\n# a comment\n  2 settings\n\nname: a\n": "line 3:",
		"```yaml\nname: a\n```\n":                  "line 1:",
	} {
		require.ErrorContains(t, settings.Decode(text, &config), line+" expected keys with values: remove a title or a code fence", text)
	}
	for _, text := range []string{"# My settings\n\n  # more\nname: a\n", "---\nname: a\n", "{\n\"name\": \"a\"\n}\n", "name:\n  a\n"} {
		config.Name = ""
		require.NoError(t, settings.Decode(text, &config), text)
		require.Equal(t, "a", config.Name)
	}
}
