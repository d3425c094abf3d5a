package kit

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/wowbridge/wowbridge/internal/client/display"
)

// Explain returns an error as the user will read it.
func (c Call) Explain(err error) string { return explain(err, c.Conn.NodeURI) }

// explain is [display.Error], with advice on what to do if the node cannot be reached.
func explain(err error, nodeURI string) string {
	if failed, ok := errors.AsType[*net.OpError](err); ok && failed.Op == "dial" && isRequestTo(err, nodeURI) {
		err = fmt.Errorf("cannot reach the chain at %s (%w): start `wowd devnet`, or name a node with --node", nodeURI, failed.Err)
	}
	if strings.Contains(err.Error(), "does not look like a TLS handshake") && status.Code(err) == codes.Unavailable {
		err = errors.New("the node at --grpc-addr does not use TLS: add --grpc-insecure")
	}
	return display.Error(err)
}

// isRequestTo reports whether a failed request was for the node at that address.
func isRequestTo(err error, nodeURI string) bool {
	request, ok := errors.AsType[*url.Error](err)
	node, parseErr := url.Parse(nodeURI)
	return ok && parseErr == nil && strings.Contains(request.URL, node.Host)
}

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
