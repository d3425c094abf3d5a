// Package journal keeps an append-only file of records that survives a crash.
//
// The file starts with a line that names the format and its version. Each
// record is its length, the CRC-32C of that length, the CRC-32C of its payload,
// all 32-bit little-endian, and then the payload.
package journal

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"runtime"

	"github.com/gofrs/flock"
)

const (
	fileName  = "journal"
	lockName  = ".lock"
	magic     = "wowbridge regtest journal "
	header    = magic + "1\n"
	frameSize = 12
)

var (
	// ErrLocked means that the directory is open already.
	ErrLocked = errors.New("the directory is in use by another process")
	// ErrFormat means that the file is not a journal that this version reads.
	ErrFormat = errors.New("unknown journal format")
	// ErrCorrupt means that a record before the last is damaged, which no crash
	// explains.
	ErrCorrupt = errors.New("the journal is damaged")

	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// Journal is an open journal. It is not safe for concurrent use.
type Journal struct {
	file    *os.File
	lock    *flock.Flock
	pending []byte
}

// Open locks dir, creating it if need be, and passes each stored record to
// replay in order. It drops a last record that a crash cut short.
func Open(dir string, replay func(record []byte) error) (*Journal, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(dir, lockName))
	locked, err := lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("lock %s: %w", dir, err)
	}
	if !locked {
		return nil, fmt.Errorf("%s: %w", dir, ErrLocked)
	}
	path := filepath.Join(dir, fileName)
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, errors.Join(err, lock.Unlock())
	}
	j := &Journal{file: file, lock: lock}
	if err := j.load(replay); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), j.Close())
	}
	return j, nil
}

func (j *Journal) load(replay func([]byte) error) error {
	content, err := io.ReadAll(j.file)
	if err != nil {
		return err
	}
	rest, found := bytes.CutPrefix(content, []byte(header))
	switch {
	case found:
	case bytes.HasPrefix([]byte(header), content):
		return j.create()
	case bytes.HasPrefix(content, []byte(magic)):
		format, _, _ := bytes.Cut(content[len(magic):], []byte("\n"))
		return fmt.Errorf("%w %.10q, from a later wowd: run that one", ErrFormat, format)
	default:
		return ErrFormat
	}
	for {
		offset := len(content) - len(rest)
		record, after, ok := cutRecord(rest)
		if !ok {
			// A crash leaves a short record, or zeros where the file had grown.
			if len(bytes.TrimLeft(after, "\x00")) > 0 {
				return fmt.Errorf("%w at byte %d", ErrCorrupt, offset)
			}
			return j.truncate(int64(offset))
		}
		if err := replay(record); err != nil {
			return fmt.Errorf("record at byte %d: %w", offset, err)
		}
		rest = after
	}
}

// cutRecord splits off the first record. If that record is incomplete or damaged, ok is false and
// after holds the bytes that are certainly not part of it.
func cutRecord(data []byte) (record, after []byte, ok bool) {
	if len(data) < frameSize {
		return nil, nil, false
	}
	frame, body := data[:frameSize], data[frameSize:]
	if checksum(frame[:4]) != binary.LittleEndian.Uint32(frame[4:]) {
		return nil, body, false
	}
	size := binary.LittleEndian.Uint32(frame)
	if uint64(size) > uint64(len(body)) {
		return nil, nil, false
	}
	return body[:size], body[size:], checksum(body[:size]) == binary.LittleEndian.Uint32(frame[8:])
}

func checksum(data []byte) uint32 { return crc32.Checksum(data, castagnoli) }

func (j *Journal) truncate(size int64) error {
	if err := j.file.Truncate(size); err != nil {
		return err
	}
	_, err := j.file.Seek(size, io.SeekStart)
	return err
}

func (j *Journal) create() error {
	if err := j.truncate(0); err != nil {
		return err
	}
	j.pending = []byte(header)
	if err := j.Sync(); err != nil || runtime.GOOS == "windows" {
		return err
	}
	// The file's name is only safe once its directory is on disk too.
	dir, err := os.Open(filepath.Dir(j.file.Name()))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

// Append queues a record for the next Sync.
func (j *Journal) Append(record []byte) {
	size := binary.LittleEndian.AppendUint32(nil, uint32(len(record)))
	j.pending = append(j.pending, size...)
	j.pending = binary.LittleEndian.AppendUint32(j.pending, checksum(size))
	j.pending = binary.LittleEndian.AppendUint32(j.pending, checksum(record))
	j.pending = append(j.pending, record...)
}

// Sync puts the queued records on disk. After a failure the file may end in a
// torn record, so the journal must be closed and opened again.
func (j *Journal) Sync() error {
	if len(j.pending) == 0 {
		return nil
	}
	if _, err := j.file.Write(j.pending); err != nil {
		return err
	}
	j.pending = j.pending[:0]
	return j.file.Sync()
}

// Close releases the directory. Records queued since the last Sync are lost.
func (j *Journal) Close() error {
	return errors.Join(j.file.Close(), j.lock.Unlock())
}
