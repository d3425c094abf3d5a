package realnode

import "syscall"

// endWithParent ends the node even if the test dies without cleaning up.
func endWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
