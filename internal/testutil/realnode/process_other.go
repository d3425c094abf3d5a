//go:build !linux

package realnode

import "syscall"

// EndWithParent does nothing: only Linux can end a process with its parent.
func EndWithParent() *syscall.SysProcAttr { return nil }
