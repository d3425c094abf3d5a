package realnode

import "syscall"

// EndWithParent ends a process even if the test dies without cleaning up.
func EndWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
