package filelimit

import (
	"errors"
	"io"
	"io/fs"
	"os"
)

// CheckOrdinary refuses a folder, a pipe or a device.
func CheckOrdinary(info fs.FileInfo) error {
	switch {
	case info.IsDir():
		return errors.New("it is a folder, not a file")
	case !info.Mode().IsRegular():
		return errors.New("it must be an ordinary file, not a pipe or a device")
	}
	return nil
}

// CheckFile checks the size of an ordinary file that other code will read. It leaves that code to report a file
// that is missing or out of reach. Errors name the file.
func (l Limit) CheckFile(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return nil
	}
	if err := CheckOrdinary(info); err != nil {
		return Name(path, err)
	}
	return Name(path, l.CheckSize(info.Size()))
}

// CheckJSONFile is [Limit.CheckFile] and [Limit.CheckJSON].
func (l Limit) CheckJSONFile(path string) error {
	if err := l.CheckFile(path); err != nil {
		return err
	}
	file, info, err := open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	return Name(path, l.CheckJSON(fromStart(file, info)))
}

// fromStart reads a file without moving its offset, which on some systems each opening of /dev/stdin shares.
func fromStart(file *os.File, info fs.FileInfo) io.Reader {
	return io.NewSectionReader(file, 0, info.Size())
}

// Precheck passes a file to check, and returns a path at which what check has read can be read again. For a pipe,
// that is the path of a temporary copy, which remove deletes. Errors name the file.
func Precheck(path string, check func(io.Reader) error) (again string, remove func(), err error) {
	file, info, err := open(path)
	if err != nil {
		return "", nil, err
	}
	defer file.Close()
	if info.Mode().IsRegular() {
		return path, func() {}, Name(path, check(fromStart(file, info)))
	}
	again, remove, err = CopyChecked(file, check)
	return again, remove, Name(path, err)
}

// CopyChecked passes a stream to check, and keeps what that reads in a temporary file, which remove deletes.
func CopyChecked(in io.Reader, check func(io.Reader) error) (path string, remove func(), err error) {
	copied, err := os.CreateTemp("", "wowd-input-*")
	if err != nil {
		return "", nil, err
	}
	remove = func() { _ = os.Remove(copied.Name()) }
	if err := errors.Join(check(io.TeeReader(in, copied)), copied.Close()); err != nil {
		remove()
		return "", nil, err
	}
	return copied.Name(), remove, nil
}
