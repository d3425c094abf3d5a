// Package filelimit holds the limits on the files that wowd reads, and reads or checks a file within them.
// docs/limits.md lists which file has which limit.
package filelimit

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
)

// FactorVariable names the environment variable that multiplies the limits, for the owner of a larger file.
const FactorVariable = "WOWD_FILE_LIMIT_FACTOR"

const (
	kib = 1 << 10
	mib = 1 << 20
	gib = 1 << 30
)

// Limit bounds one kind of file.
type Limit struct {
	kind  string
	bytes int64
	// values bounds the values in the file, each of which takes far more memory than its text.
	values int64
	// digits bounds a number in JSON, which takes quadratic time to parse.
	digits int64
	// recordBytes, if set, is the least that an object in a list takes on average. Even an empty one is decoded
	// into a whole record.
	recordBytes int64
}

// The kinds of file.
var (
	Settings    = Limit{kind: "settings and keys", bytes: 256 * kib, values: 10_000, digits: 1000}
	TOML        = Limit{kind: "settings in TOML", bytes: Settings.bytes, values: 2000}
	Transaction = Limit{kind: "a transaction or a proposal", bytes: 16 * mib, values: 250_000, digits: 10_000}
	Batch       = Limit{kind: "a batch of transactions", bytes: 64 * mib, values: 4_000_000, digits: 10_000}
	// Genesis may hold users' bytes, whose base64 can be all digits. The app bounds its numbers, by their type.
	Genesis = Limit{kind: "a genesis file", bytes: 512 * mib, values: 20_000_000, digits: maxString, recordBytes: 16}
	// AgentState fits a Relayer's record of the longest trace that a relay can allow.
	AgentState  = Limit{kind: "an agent's state", bytes: 2 * gib, values: 20_000_000, digits: 100_000}
	AddressBook = Limit{kind: "an address book", bytes: 64 * mib, values: 1_000_000, digits: 1000}
	// UpgradeInfo fits a plan whose text is as long as the chain allows, with every character escaped.
	UpgradeInfo = Limit{kind: "an upgrade's plan", bytes: 1 * mib, values: 10_000, digits: 100_000}
	// Proof allows each of 1,024 pieces 32 KiB. The largest has under 25 KiB.
	Proof = Limit{kind: "a proof file", bytes: 32 * mib}

	// These bound each part of a file that may have any length.
	HeaderLine    = Limit{kind: "a line of headers", bytes: 4 * mib}
	JournalRecord = Limit{kind: "a record of the journal", bytes: 32 * mib}
	SnapshotChunk = Limit{kind: "a chunk of a snapshot", bytes: 32 * mib}
)

// ErrExceeded matches every refusal for a limit.
var ErrExceeded = errors.New("the limit")

// factor returns the value of [FactorVariable], or 1 if that is not valid.
func factor() (int64, error) {
	text := os.Getenv(FactorVariable)
	if text == "" {
		return 1, nil
	}
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < 1 || n > 1000 {
		return 1, fmt.Errorf("%s is ignored, since %.20q is not a whole number from 1 to 1000", FactorVariable, text)
	}
	return n, nil
}

func raised(limit int64) int64 {
	n, _ := factor()
	return limit * n
}

// Bytes returns the largest size.
func (l Limit) Bytes() int64 { return raised(l.bytes) }

// exceeded completes a statement such as "it is larger than 1 MiB".
func (l Limit) exceeded(format string, args ...any) error {
	n, err := factor()
	advice := fmt.Sprintf("%s=%d doubles it", FactorVariable, 2*n)
	if err != nil {
		advice = err.Error()
	}
	return fmt.Errorf("%s, %w for %s (%s)", fmt.Sprintf(format, args...), ErrExceeded, l.kind, advice)
}

// CheckSize refuses a size above the limit.
func (l Limit) CheckSize(size int64) error {
	if size > l.Bytes() {
		return l.exceeded("it is larger than %s", formatSize(l.Bytes()))
	}
	return nil
}

// CheckValues refuses a count of values above the limit.
func (l Limit) CheckValues(count int64) error {
	if most := raised(l.values); count > most {
		return l.exceeded("it holds more than %d values", most)
	}
	return nil
}

func formatSize(size int64) string {
	switch {
	case size%gib == 0:
		return fmt.Sprintf("%d GiB", size/gib)
	case size%mib == 0:
		return fmt.Sprintf("%d MiB", size/mib)
	}
	return fmt.Sprintf("%d KiB", size/kib)
}

// Reader returns a reader that fails once in has given more than the limit.
func (l Limit) Reader(in io.Reader) io.Reader { return &limitedReader{in: in, limit: l} }

type limitedReader struct {
	in    io.Reader
	limit Limit
	count int64
}

func (r *limitedReader) Read(p []byte) (int, error) {
	if err := r.limit.CheckSize(r.count); err != nil {
		return 0, err
	}
	n, err := r.in.Read(p)
	r.count += int64(n)
	if err := r.limit.CheckSize(r.count); err != nil {
		return 0, err
	}
	return n, err
}

// Read returns the content of a file, which may be a pipe. Errors name the file.
func (l Limit) Read(path string) ([]byte, error) {
	file, info, err := open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if err := l.CheckSize(info.Size()); err != nil {
		return nil, Name(path, err)
	}
	// A buffer that grew by copying would hold a refused stream twice.
	var chunks [][]byte
	in := l.Reader(file)
	for size := info.Size() + bytes.MinRead; ; size = 64 * kib {
		chunk := make([]byte, size)
		n, err := io.ReadFull(in, chunk)
		chunks = append(chunks, chunk[:n])
		switch {
		case err == nil:
		case !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
			return nil, Name(path, err)
		case len(chunks) == 1:
			return chunks[0], nil
		default:
			return bytes.Join(chunks, nil), nil
		}
	}
}

func open(path string) (*os.File, fs.FileInfo, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	info, err := file.Stat()
	if err != nil {
		return nil, nil, errors.Join(err, file.Close())
	}
	return file, info, nil
}

// Name puts a file's name before an error, unless the system has done so.
func Name(path string, err error) error {
	if _, named := errors.AsType[*fs.PathError](err); named || err == nil {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}
