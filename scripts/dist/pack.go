package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"os"
	"os/exec"
	"path"
	"strings"
	"time"
)

// fileTime dates every file, so that the bytes of an archive do not depend on when it was made.
var fileTime = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

// pack returns a gzipped tar file of one folder, with the binary and the manual.
func pack(folder, binary string) ([]byte, error) {
	manual, err := manualFiles()
	if err != nil {
		return nil, err
	}
	var packed bytes.Buffer
	zipper := gzip.NewWriter(&packed)
	archive := tar.NewWriter(zipper)
	err = add(archive, path.Join(folder, "wowd"), binary, 0o755)
	for _, file := range manual {
		err = errors.Join(err, add(archive, path.Join(folder, file), file, 0o644))
	}
	err = errors.Join(err, archive.Close(), zipper.Close())
	return packed.Bytes(), err
}

// manualFiles asks git, which sorts them and leaves out what is only lying around.
func manualFiles() ([]string, error) {
	list := exec.Command("git", "ls-files", "-z", "README.md", "docs", "deploy")
	list.Stderr = os.Stderr
	names, err := list.Output()
	return strings.FieldsFunc(string(names), func(r rune) bool { return r == 0 }), err
}

func add(archive *tar.Writer, name, source string, mode int64) error {
	content, err := os.ReadFile(source)
	if err != nil {
		return err
	}
	if err := archive.WriteHeader(&tar.Header{Name: name, Mode: mode, Size: int64(len(content)), ModTime: fileTime}); err != nil {
		return err
	}
	_, err = archive.Write(content)
	return err
}
