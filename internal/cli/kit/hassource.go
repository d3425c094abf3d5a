package kit

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// HasSource reports whether the user has named a source node, for a command that can do without one.
func (c Call) HasSource() bool {
	_, err := os.Stat(filepath.Join(c.Conn.HomeDir, "config", "source.toml"))
	return c.Given(sourceURLFlag) || !errors.Is(err, fs.ErrNotExist)
}
