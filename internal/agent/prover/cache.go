package prover

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/wowbridge/wowbridge/internal/files/atomicfile"
	"github.com/wowbridge/wowbridge/internal/files/filelimit"
)

// cacheLifetime is far longer than any move waits for its proofs.
const cacheLifetime = 7 * 24 * time.Hour

// proofCache keeps each proof as a file in a folder. If dir is empty, it keeps nothing.
type proofCache struct{ dir string }

func (c proofCache) path(id string) string { return filepath.Join(c.dir, id+".proof") }

// get returns nil for a file that cannot be read: its proof is simply made again.
func (c proofCache) get(id string) []byte {
	if c.dir == "" {
		return nil
	}
	content, _ := filelimit.Proof.Read(c.path(id))
	return content
}

// put saves a proof, and removes those that have expired.
func (c proofCache) put(id string, proof []byte) error {
	if c.dir == "" {
		return nil
	}
	if err := atomicfile.Write(c.path(id), proof); err != nil {
		return fmt.Errorf("save its proof: %w", err)
	}
	entries, err := os.ReadDir(c.dir)
	for _, entry := range entries {
		if info, statErr := entry.Info(); statErr == nil && isExpired(info) {
			err = errors.Join(err, os.Remove(filepath.Join(c.dir, entry.Name())))
		}
	}
	return err
}

func isExpired(file fs.FileInfo) bool {
	return filepath.Ext(file.Name()) == ".proof" && time.Since(file.ModTime()) > cacheLifetime
}
