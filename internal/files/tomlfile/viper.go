package tomlfile

import (
	"io/fs"
	"path/filepath"

	"github.com/spf13/afero"
	"github.com/spf13/afero/mem"
	"github.com/spf13/viper"
)

// NewViper returns settings that take each of their files through [Read], for the SDK to read client.toml with.
func NewViper() *viper.Viper {
	settings := viper.New()
	settings.SetFs(checkedFS{afero.NewOsFs()})
	return settings
}

type checkedFS struct{ afero.Fs }

// Stat hides all but TOML files. Told to find "client", viper would prefer a client.json to client.toml.
func (c checkedFS) Stat(path string) (fs.FileInfo, error) {
	if filepath.Ext(path) != ".toml" {
		return nil, &fs.PathError{Op: "stat", Path: path, Err: fs.ErrNotExist}
	}
	return c.Fs.Stat(path)
}

func (checkedFS) Open(path string) (afero.File, error) {
	text, err := Read(path)
	if err != nil {
		return nil, err
	}
	data := mem.CreateFile(path)
	_, err = mem.NewFileHandle(data).WriteString(text)
	return mem.NewReadOnlyFileHandle(data), err
}
