// Command dist builds wowd for each target, and packs it with the manual. Run it from the root of the
// checkout, as make dist does.
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

// hostTarget is this machine's ordinary build. It reuses the build cache, and is not reproducible.
const hostTarget = "host"

var (
	validVersion = regexp.MustCompile(`^[\w.+-]+$`)
	validTarget  = regexp.MustCompile(`^(linux|darwin)/(amd64|arm64)$|^` + hostTarget + `$`)
)

type release struct{ version, ldflags, dir string }

func main() {
	var r release
	flag.StringVar(&r.version, "version", "", "version in the names of the files")
	flag.StringVar(&r.ldflags, "ldflags", "", "flags for the linker")
	flag.StringVar(&r.dir, "out", "", "folder for the archives and their checksums")
	flag.Parse()
	if err := r.write(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

func (r release) write(targets []string) error {
	if err := r.check(targets); err != nil {
		return err
	}
	if err := os.MkdirAll(r.dir, 0o750); err != nil {
		return err
	}
	var sums []byte
	for _, target := range targets {
		name := fmt.Sprintf("wowd-%s-%s", r.version, strings.ReplaceAll(target, "/", "-"))
		archive, err := r.archive(name, target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := r.save(name+".tar.gz", archive); err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s.tar.gz\n", sha256.Sum256(archive), name)
	}
	return r.save("SHA256SUMS", sums)
}

func (r release) check(targets []string) error {
	if !validVersion.MatchString(r.version) {
		return fmt.Errorf("version %q: set VERSION to something like v1.2.0", r.version)
	}
	if len(targets) == 0 {
		return errors.New("no target is named")
	}
	for _, target := range targets {
		if !validTarget.MatchString(target) {
			return fmt.Errorf("unknown target %q: choose from linux/amd64, linux/arm64, darwin/amd64, darwin/arm64 and %s", target, hostTarget)
		}
	}
	return nil
}

func (r release) save(name string, content []byte) error {
	path := filepath.Join(r.dir, name)
	fmt.Println(path)
	return os.WriteFile(path, content, 0o644) //nolint:gosec // these files are for publishing
}

func (r release) archive(name, target string) ([]byte, error) {
	scratch, err := os.MkdirTemp("", "wowd-dist")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)

	binary := filepath.Join(scratch, "wowd")
	if err := r.build(target, binary); err != nil {
		return nil, err
	}
	return pack(name, binary)
}

// build keeps this machine's paths, C toolchain and Go settings out of a release's binary.
func (r release) build(target, binary string) error {
	cmd := exec.Command("go", "build", "-ldflags", "-s -w "+r.ldflags, "-o", binary, "./cmd/wowd") //nolint:gosec // the caller's own flags
	cmd.Stdout, cmd.Stderr = os.Stderr, os.Stderr
	if system, processor, isRelease := strings.Cut(target, "/"); isRelease {
		cmd.Env = append(os.Environ(),
			"GOOS="+system, "GOARCH="+processor, "GOAMD64=v1", "GOARM64=v8.0", "CGO_ENABLED=0",
			"GOFLAGS=-trimpath -buildvcs=false", "GOWORK=off", "GOEXPERIMENT=", "GOFIPS140=off")
	}
	return cmd.Run()
}
