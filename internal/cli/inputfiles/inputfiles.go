// Package inputfiles checks the files that a command's arguments and flags name, before a command of the SDK
// reads them. A pipe can be read only once, so the command is given a copy of it.
package inputfiles

import (
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/wowbridge/wowbridge/internal/files/filelimit"
)

// StdinName stands for a file's name in errors about standard input.
const StdinName = "standard input"

// Run is one run of a command.
type Run struct {
	Cmd      *cobra.Command
	Args     []string
	cleanUps []func()
}

// Check refuses a run whose files are past their limits.
type Check func(*Run) error

// Before makes cmd pass the checks before it runs.
func Before(cmd *cobra.Command, checks ...Check) {
	proceed := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		run := &Run{Cmd: cmd, Args: slices.Clone(args)}
		defer func() {
			for _, cleanUp := range run.cleanUps {
				cleanUp()
			}
		}()
		for _, check := range checks {
			if err := check(run); err != nil {
				return err
			}
		}
		return proceed(cmd, run.Args)
	}
}

// Flag returns the value of a flag, or "" if the command has no such flag.
func (r *Run) Flag(name string) string {
	if flag := r.Cmd.Flags().Lookup(name); flag != nil {
		return flag.Value.String()
	}
	return ""
}

// ArgsFrom checks the files that the arguments name, from the one at index first on.
func ArgsFrom(first int, check func(io.Reader) error) Check {
	return func(r *Run) (err error) {
		for i := first; i < len(r.Args) && err == nil; i++ {
			r.Args[i], err = r.precheck(r.Args[i], check)
		}
		return err
	}
}

// ArgOrStdin checks the file that the first argument names, where "-" is standard input.
func ArgOrStdin(check func(io.Reader) error) Check {
	return func(r *Run) (err error) {
		if r.Args[0] == "-" {
			return r.precheckStdin(check)
		}
		r.Args[0], err = r.precheck(r.Args[0], check)
		return err
	}
}

// Flag checks the file that a flag names, if it is given.
func Flag(name string, check func(io.Reader) error) Check {
	return func(r *Run) error {
		return r.replaceFlag(name, func(path string) (string, error) { return r.precheck(path, check) })
	}
}

// SecretArg checks the key file that the argument at an index names.
func SecretArg(index int) Check {
	return func(r *Run) (err error) {
		r.Args[index], err = r.precheckSecret(r.Args[index])
		return err
	}
}

// SecretFlag checks the key file that a flag names, if it is given.
func SecretFlag(name string) Check {
	return func(r *Run) error { return r.replaceFlag(name, r.precheckSecret) }
}

func (r *Run) replaceFlag(name string, replace func(path string) (string, error)) error {
	if r.Flag(name) == "" {
		return nil
	}
	path, err := replace(r.Flag(name))
	if err != nil {
		return err
	}
	return r.Cmd.Flags().Set(name, path)
}

func (r *Run) precheck(path string, check func(io.Reader) error) (string, error) {
	again, remove, err := filelimit.Precheck(path, check)
	if err == nil {
		r.cleanUps = append(r.cleanUps, remove)
	}
	return again, err
}

// precheckStdin replaces os.Stdin, which the SDK reads directly. A terminal stays, to ask for a passphrase on.
func (r *Run) precheckStdin(check func(io.Reader) error) error {
	stdin := os.Stdin
	if term.IsTerminal(int(stdin.Fd())) {
		return nil
	}
	path, remove, err := filelimit.CopyChecked(stdin, check)
	if err != nil {
		return filelimit.Name(StdinName, err)
	}
	defer remove() // the open file stays readable
	copied, err := os.Open(path)
	if err != nil {
		return err
	}
	os.Stdin = copied
	r.cleanUps = append(r.cleanUps, func() { os.Stdin, _ = stdin, copied.Close() })
	return nil
}

// precheckSecret passes the content of a pipe on through another pipe, so that it never reaches the disk.
func (r *Run) precheckSecret(path string) (string, error) {
	if info, err := os.Stat(path); err != nil || info.Mode().IsRegular() {
		return path, filelimit.Settings.CheckFile(path)
	}
	secret, err := filelimit.Settings.Read(path)
	if err != nil {
		return "", err
	}
	out, in, err := os.Pipe()
	if err != nil {
		return "", err
	}
	go func() {
		defer in.Close()
		_, _ = in.Write(secret) // it fails only if the command ends without reading
	}()
	r.cleanUps = append(r.cleanUps, func() { _ = out.Close() })
	return fmt.Sprintf("/dev/fd/%d", out.Fd()), nil
}
