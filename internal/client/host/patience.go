package host

import (
	"context"
	"errors"
	"regexp"
	"sync"
	"time"

	"github.com/cometbft/cometbft/libs/bytes"
	rpcclient "github.com/cometbft/cometbft/rpc/client"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	"github.com/cosmos/cosmos-sdk/client"
)

const (
	// requestTimeout bounds a request about a transaction under way, since a reply may never come.
	requestTimeout = 30 * time.Second
	// busyPatience is how long a command waits for a node that limits its rate.
	busyPatience = time.Minute

	firstRetry, slowestRetry = 50 * time.Millisecond, 2 * time.Second
)

// persist repeats try until it is done, or until patience has run out or ctx has ended. It returns try's last
// error.
func persist(ctx context.Context, patience time.Duration, try func() (done bool, err error)) error {
	deadline := time.Now().Add(patience)
	for pause := firstRetry; ; pause = min(2*pause, slowestRetry) {
		done, err := try()
		if done || time.Now().After(deadline) {
			return err
		}
		select {
		case <-ctx.Done():
			return errors.Join(ctx.Err(), err)
		case <-time.After(pause):
		}
	}
}

// bounded makes one request under requestTimeout.
func bounded[T any](ctx context.Context, request func(context.Context) (T, error)) (T, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	return request(ctx)
}

// insist repeats a request that the node must be able to answer, whatever goes wrong meanwhile.
func insist[T any](ctx context.Context, request func(context.Context) (T, error)) (answer T, err error) {
	err = persist(ctx, stallTimeout, func() (bool, error) {
		answer, err = bounded(ctx, request)
		return err == nil, err
	})
	return answer, err
}

type troubleKey struct{}

// OnTrouble returns a context under which a send calls notify, once, if the node stops answering while a
// transaction is under way. The wait that follows can be long.
func OnTrouble(ctx context.Context, notify func()) context.Context {
	return context.WithValue(ctx, troubleKey{}, sync.OnceFunc(notify))
}

func noteTrouble(ctx context.Context) {
	if notify, ok := ctx.Value(troubleKey{}).(func()); ok {
		notify()
	}
}

// ErrNoAnswer marks the failure of a query through [Patient] that says nothing about the chain.
var ErrNoAnswer = errors.New("the node did not answer")

// busyPattern finds the HTTP status of a proxy that limits the rate. CometBFT's client gives it only as text.
var busyPattern = regexp.MustCompile(`\(Status: (429|503) `)

// Patient returns a client that repeats a query while the node, or a proxy before it, is too busy to answer. It
// leaves broadcasts alone, because only their sender can tell what a refusal of a second one means.
func Patient(node client.CometRPC) client.CometRPC {
	if _, already := node.(patientNode); already {
		return node
	}
	return patientNode{node}
}

type patientNode struct{ client.CometRPC }

func whileBusy[T any](ctx context.Context, query func(context.Context) (T, error)) (answer T, err error) {
	err = persist(ctx, busyPatience, func() (bool, error) {
		answer, err = query(ctx)
		return err == nil || !busyPattern.MatchString(err.Error()), err
	})
	if err != nil {
		err = refusal{err.Error(), []error{err, ErrNoAnswer}}
	}
	return answer, err
}

func (n patientNode) ABCIInfo(ctx context.Context) (*coretypes.ResultABCIInfo, error) {
	return whileBusy(ctx, n.CometRPC.ABCIInfo)
}

func (n patientNode) Status(ctx context.Context) (*coretypes.ResultStatus, error) {
	return whileBusy(ctx, n.CometRPC.Status)
}

func (n patientNode) ABCIQuery(ctx context.Context, path string, data bytes.HexBytes) (*coretypes.ResultABCIQuery, error) {
	return n.ABCIQueryWithOptions(ctx, path, data, rpcclient.DefaultABCIQueryOptions)
}

func (n patientNode) ABCIQueryWithOptions(ctx context.Context, path string, data bytes.HexBytes, opts rpcclient.ABCIQueryOptions) (*coretypes.ResultABCIQuery, error) {
	return whileBusy(ctx, func(ctx context.Context) (*coretypes.ResultABCIQuery, error) {
		return n.CometRPC.ABCIQueryWithOptions(ctx, path, data, opts)
	})
}
