package kit

import "strings"

// EnvPrefix starts the environment variable of each flag and setting, as in WOWD_CHAIN_ID.
const EnvPrefix = "WOWD"

// EnvSeparators turns the name of a flag or a setting into the rest of its variable's name.
var EnvSeparators = strings.NewReplacer("-", "_", ".", "_")

// EnvName returns the environment variable that sets a flag.
func EnvName(flag string) string {
	return EnvPrefix + "_" + strings.ToUpper(EnvSeparators.Replace(flag))
}
