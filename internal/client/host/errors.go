package host

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	errorsmod "cosmossdk.io/errors"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"google.golang.org/grpc"
	"google.golang.org/grpc/status"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
	tokentypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// refusal is an error that prints as text, usually the chain's own words, and matches each of causes under
// errors.Is.
type refusal struct {
	text   string
	causes []error
}

func (r refusal) Error() string   { return r.text }
func (r refusal) Unwrap() []error { return r.causes }

func newRefusal(codespace string, code uint32, log string) error {
	return refusal{text: strings.TrimPrefix(log, "failed to simulate tx: "), causes: []error{registered(codespace, code)}}
}

func registered(codespace string, code uint32) error {
	return errors.Unwrap(errorsmod.ABCIError(codespace, code, ""))
}

// moduleErrors lists our modules' registered errors. The registry can only be asked code by code.
var moduleErrors = sync.OnceValue(func() (all []*errorsmod.Error) {
	const maxCode = 255
	for _, module := range []string{relaytypes.ModuleName, challengetypes.ModuleName, bridgetypes.ModuleName, tokentypes.ModuleName} {
		for code := range uint32(maxCode + 1) {
			var known *errorsmod.Error
			if errors.As(registered(module, code), &known) && known.Error() != "unknown" {
				all = append(all, known)
			}
		}
	}
	return all
})

// typedErrorConn restores the registered error behind a failed query, which reaches the client only as text.
type typedErrorConn struct{ grpc.ClientConnInterface }

func (c typedErrorConn) Invoke(ctx context.Context, method string, request, reply any, opts ...grpc.CallOption) error {
	err := c.ClientConnInterface.Invoke(ctx, method, request, reply, opts...)
	if own := new(errorsmod.Error); err == nil || errors.As(err, &own) {
		return err
	}
	text := status.Convert(err).Message()
	for _, added := range []error{sdkerrors.ErrKeyNotFound, sdkerrors.ErrInvalidRequest, sdkerrors.ErrUnknownRequest} {
		text = strings.TrimSuffix(text, ": "+added.Error())
	}
	var causes []error
	for _, known := range moduleErrors() {
		// Over gRPC the text starts with the code. Over ABCI it has no code, and ends with the error's
		// description, which two modules may share.
		prefix := fmt.Sprintf("codespace %s code %d: ", known.Codespace(), known.ABCICode())
		if rest, ok := strings.CutPrefix(text, prefix); ok {
			return refusal{text: rest, causes: []error{known, err}}
		}
		if text == known.Error() || strings.HasSuffix(text, ": "+known.Error()) {
			causes = append(causes, known)
		}
	}
	if len(causes) == 0 {
		return err
	}
	return refusal{text: text, causes: append(causes, err)}
}
