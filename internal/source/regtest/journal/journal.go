// Package journal keeps an append-only file of records that survives a crash.
//
// The file starts with a line that names the format and its version. Each
// record is its length, the CRC-32C of that length, the CRC-32C of its payload,
// all 32-bit little-endian, and then the payload.
package journal

import (
	"bufio"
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

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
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

// load holds one record at a time.
func (j *Journal) load(replay func([]byte) error) error {
	info, err := j.file.Stat()
	if err != nil {
		return err
	}
	if err := filelimit.CheckOrdinary(info); err != nil {
		return err
	}
	in := bufio.NewReader(j.file)
	start, err := in.Peek(len(header) + 10)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return err
	case bytes.HasPrefix(start, []byte(header)):
	case bytes.HasPrefix([]byte(header), start):
		return j.create()
	case bytes.HasPrefix(start, []byte(magic)):
		format, _, _ := bytes.Cut(start[len(magic):], []byte("\n"))
		return fmt.Errorf("%w %.10q, from a later wowd: run that one", ErrFormat, format)
	default:
		return ErrFormat
	}
	if _, err := in.Discard(len(header)); err != nil {
		return err
	}
	for offset := int64(len(header)); ; {
		record, err := readRecord(in, info.Size()-offset)
		switch {
		case errors.Is(err, io.EOF):
			return j.truncate(offset)
		case errors.Is(err, ErrCorrupt):
			return fmt.Errorf("%w at byte %d", err, offset)
		case err == nil:
			err = replay(record)
		}
		if err != nil {
			return fmt.Errorf("record at byte %d: %w", offset, err)
		}
		offset += frameSize + int64(len(record))
	}
}

// readRecord reads the next record from a file with left bytes to go. It returns [io.EOF] at the end, and for what a
// crash leaves there: a short record, or zeros where the file had grown.
func readRecord(in io.Reader, left int64) ([]byte, error) {
	if left < frameSize {
		return nil, io.EOF
	}
	var frame [frameSize]byte
	if _, err := io.ReadFull(in, frame[:]); err != nil {
		return nil, err
	}
	if checksum(frame[:4]) != binary.LittleEndian.Uint32(frame[4:]) {
		return nil, skipZeros(in)
	}
	size := int64(binary.LittleEndian.Uint32(frame[:]))
	if size > left-frameSize {
		return nil, io.EOF
	}
	if err := filelimit.JournalRecord.CheckSize(size); err != nil {
		return nil, err
	}
	record := make([]byte, size)
	if _, err := io.ReadFull(in, record); err != nil {
		return nil, err
	}
	if checksum(record) != binary.LittleEndian.Uint32(frame[8:]) {
		return nil, skipZeros(in)
	}
	return record, nil
}

// skipZeros returns [io.EOF] if only zeros are left, and [ErrCorrupt] if anything else is.
func skipZeros(in io.Reader) error {
	for buffer := make([]byte, 64<<10); ; {
		n, err := in.Read(buffer)
		if bytes.Count(buffer[:n], []byte{0}) < n {
			return ErrCorrupt
		} else if err != nil {
			return err
		}
	}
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
