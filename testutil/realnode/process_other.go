//go:build !linux

package realnode

import "syscall"

func endWithParent() *syscall.SysProcAttr { return nil }
