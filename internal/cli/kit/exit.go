package kit

import "errors"

// Exit is an error that also chooses the exit status of the process.
type Exit struct {
	Status int
	Reason string
}

func (e Exit) Error() string { return e.Reason }

// ExitStatus returns the status with which an error ends the process: 1, unless it wraps an [Exit].
func ExitStatus(err error) int {
	if exit, ok := errors.AsType[Exit](err); ok {
		return exit.Status
	}
	return 1
}
