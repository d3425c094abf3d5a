package devnet

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestIgnitesBuildSectionNamesTheSources(t *testing.T) {
	const checkout = "../.."
	config, err := DefaultConfig()
	require.NoError(t, err)
	require.FileExists(t, filepath.Join(checkout, config.Build.Main, "main.go"))
	require.Equal(t, filepath.Base(config.Build.Main), config.Build.Binary, "go install names the binary after its folder")
	require.DirExists(t, filepath.Join(checkout, config.Build.Proto.Path, "wowbridge"))

	config, err = ParseConfig("config.yml", `build: {ldflags: ["-X main.Version=1"], proto: {third_party_paths: [vendor/proto]}}`)
	require.NoError(t, err)
	require.Equal(t, []string{"-X main.Version=1"}, config.Build.LDFlags)
	_, err = ParseConfig("config.yml", "build: {mian: cmd/wowd}")
	require.ErrorContains(t, err, `unknown key "build.mian"`)
}
