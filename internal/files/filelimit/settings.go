package filelimit

import "fmt"

const (
	// maxSettingsDepth bounds the nesting of YAML and TOML. No setting is more than 6 deep.
	maxSettingsDepth = 16

	// MaxYAMLValue is the longest single value in YAML. It fits any path.
	MaxYAMLValue = 4 * kib
	// MaxTOMLValue is the longest single value in TOML. It fits a list of 500 peers.
	MaxTOMLValue = 64 * kib
	// MaxTOMLKey is the longest key in TOML, with the names of its tables.
	MaxTOMLKey = 1 * kib
)

// CheckSettingsDepth refuses YAML or TOML that is nested too deep.
func CheckSettingsDepth(depth int) error {
	if depth > maxSettingsDepth {
		return fmt.Errorf("it is nested more than %d deep, %w for settings", maxSettingsDepth, ErrExceeded)
	}
	return nil
}

// CheckLength refuses a key or a value that is longer than most, without quoting it.
func CheckLength(what string, length, most int) error {
	if length > most {
		return fmt.Errorf("%s is longer than %s, %w for settings", what, formatSize(int64(most)), ErrExceeded)
	}
	return nil
}
