// Package atomicfile replaces files so that a kill or a power cut leaves the old content or the new.
package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
)

// Write replaces the file at path, which only its owner may then read, and creates its folder if
// need be. The content is on disk when it returns. Writes to one path must not overlap.
func Write(path string, content []byte) error {
	dir, draftPath := filepath.Dir(path), path+".draft"
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	draft, err := os.OpenFile(draftPath, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = draft.Write(content)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := os.Rename(draftPath, path); err != nil {
		return err
	}
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}
