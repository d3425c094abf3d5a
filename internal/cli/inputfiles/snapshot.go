package inputfiles

import (
	"archive/tar"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
)

// CheckSnapshotArchive checks each entry of an archive that `wowd snapshots dump` wrote, since the SDK unpacks an
// entry in memory.
func CheckSnapshotArchive(in io.Reader) error {
	unpacked, err := gzip.NewReader(in)
	if err != nil {
		return fmt.Errorf("it is not a snapshot's .tar.gz archive: %w", err)
	}
	for archive := tar.NewReader(unpacked); ; {
		entry, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("the archive is damaged: %w", err)
		}
		if err := filelimit.SnapshotChunk.CheckSize(entry.Size); err != nil {
			return fmt.Errorf("entry %.40q: %w", entry.Name, err)
		}
	}
}
