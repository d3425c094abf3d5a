package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

// bench builds test binaries that can run with all guards or without any one.
type bench struct {
	root, scratch string
	// switches is the overlay that makes the guards removable.
	switches string
	// built is the package whose tests are in the binary, and passed holds those that have passed with all guards.
	built  string
	passed map[string]bool
}

// newBench keeps its files in the folder scratch. It compiles the guards' packages at once, as a test that
// only reads the source would never do so.
func newBench(ctx context.Context, root, scratch string, guards []guard) (*bench, error) {
	b := &bench{root: root, scratch: scratch}
	texts, err := withSwitches(root, guards)
	if err != nil {
		return nil, err
	}
	if b.switches, err = b.writeOverlay("switches", texts); err != nil {
		return nil, err
	}
	var packages []string
	for _, g := range guards {
		packages = append(packages, "./"+g.In)
	}
	return b, b.compile(ctx, "build", packages...)
}

func (b *bench) compile(ctx context.Context, command string, args ...string) error {
	cmd := exec.CommandContext(ctx, "go", append([]string{command, "-overlay", b.switches}, args...)...) //nolint:gosec // the arguments are from our own table
	cmd.Dir = b.root
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) } // a kill would leave its compilers running
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("it does not compile: %w\n%s", err, output)
	}
	return nil
}

func (b *bench) binary() string { return filepath.Join(b.scratch, "test") }

// writeOverlay returns the name of a file for Go's -overlay that gives files these texts.
func (b *bench) writeOverlay(name string, texts map[string]string) (string, error) {
	replace := map[string]string{}
	for path, text := range texts {
		replace[path] = filepath.Join(b.scratch, fmt.Sprint(name, len(replace), "-", filepath.Base(path)))
		if err := os.WriteFile(replace[path], []byte(text), 0o600); err != nil {
			return "", err
		}
	}
	content, err := json.Marshal(map[string]any{"Replace": replace})
	if err != nil {
		return "", err
	}
	overlay := filepath.Join(b.scratch, name+".json")
	return overlay, os.WriteFile(overlay, content, 0o600)
}

// check returns how the guard's test fails without it.
func (b *bench) check(ctx context.Context, g guard) (failure string, err error) {
	if pkg := "./" + g.testPackage(); pkg != b.built {
		if err := b.compile(ctx, "test", "-c", "-vet=off", "-ldflags=-s", "-o", b.binary(), pkg); err != nil {
			return "", err
		}
		b.built, b.passed = pkg, map[string]bool{}
	}
	if !b.passed[g.Test] {
		if verdict, output := b.runTest(ctx, g, "", ""); verdict != "PASS" {
			return "", fmt.Errorf("%s does not pass with the guard in place:\n%s", g.Test, output)
		}
		b.passed[g.Test] = true
	}
	r, err := g.remove(b.root)
	if err != nil {
		return "", err
	}
	overlay, err := b.writeOverlay("removal", map[string]string{r.path: r.text})
	if err != nil {
		return "", err
	}
	verdict, output := b.runTest(ctx, g, g.Name, overlay)
	if verdict != "FAIL" {
		return "", fmt.Errorf("%s does not fail without the guard:\n%s", g.Test, output)
	}
	return firstFailure(output), nil
}

// runTest returns PASS, FAIL or SKIP, or "" if the test did not run to a verdict. The overlay is for
// tests that read the source.
func (b *bench) runTest(ctx context.Context, g guard, removed, overlay string) (verdict, output string) {
	pattern := "^" + strings.ReplaceAll(g.Test, "/", "$/^") + "$"
	cmd := exec.CommandContext(ctx, b.binary(), "-test.v", "-test.failfast", "-test.timeout=20m", "-test.run="+pattern) //nolint:gosec // built just now
	cmd.Dir, cmd.Env = filepath.Join(b.root, g.testPackage()), append(os.Environ(), switchVariable+"="+removed, "SOURCE_OVERLAY="+overlay)
	printed, err := cmd.CombinedOutput()
	if match := regexp.MustCompile(`(?m)^\s*--- (\w+): ` + regexp.QuoteMeta(g.Test) + ` `).FindSubmatch(printed); match != nil {
		return string(match[1]), string(printed)
	}
	return "", fmt.Sprintf("%s%v", printed, err)
}

var failurePatterns = []*regexp.Regexp{
	regexp.MustCompile(`(?s)\bError:\s(.*?)\bTest:\s`),
	regexp.MustCompile(`(?m)^(panic: .*)`),
	regexp.MustCompile(`(?m)^\s+(\w+_test\.go:\d+: .+)`),
}

// stackLine is a function or a file of the stack trace that an error of the SDK prints before its text.
var stackLine = regexp.MustCompile(`(?m)^\s*\S+[./]\S+$`)

// firstFailure sums a test's output up in a line, so that a reader can see that it failed for the right reason.
func firstFailure(output string) string {
	for _, pattern := range failurePatterns {
		if match := pattern.FindStringSubmatch(output); match != nil {
			output = stackLine.ReplaceAllString(match[1], "")
			break
		}
	}
	return fmt.Sprintf("%.300s", strings.Join(strings.Fields(output), " "))
}
