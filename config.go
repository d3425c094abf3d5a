// Package wowbridge is a two-way peg between Dogecoin and a Cosmos SDK chain. The binary is cmd/wowd,
// the modules are under x, and the libraries under pkg.
package wowbridge

import _ "embed"

//go:embed config.yml
var devnetConfig string

// DevnetConfig returns the text of config.yml, the default settings of wowd devnet. It is here, and
// exported, only because a package embeds no file above its own folder.
func DevnetConfig() string { return devnetConfig }
