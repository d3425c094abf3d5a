package rpc

import (
	"errors"
	"fmt"
	"io"
	"math/big"
	"net/http"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// scriptedNode answers each request with the next of its replies, over no socket.
type scriptedNode struct{ replies []string }

func (n *scriptedNode) RoundTrip(*http.Request) (*http.Response, error) {
	if len(n.replies) == 0 {
		return nil, io.EOF
	}
	body := n.replies[0]
	n.replies = n.replies[1:]
	return &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(strings.NewReader(body))}, nil
}

// Whatever a node says, a call gives what was asked for, or a short error of a known kind.
func FuzzReplies(f *testing.F) {
	network, point := nakamoto.DogecoinRegtest, wire.OutPoint{Index: 1}
	tx := &wire.MsgTx{Version: 1, TxIn: []*wire.TxIn{{PreviousOutPoint: point}}, TxOut: []*wire.TxOut{{Value: 1, PkScript: []byte{1}}}}
	block := &nakamoto.Block{Header: network.GenesisHeader(), Transactions: []*wire.MsgTx{tx}}
	block.Header.MerkleRoot = tx.TxHash()
	hash, txid, rawTx := block.Header.BlockHash(), tx.TxHash(), transactionArgument(tx)
	one := func(format string, args ...any) string {
		return `{"id":1,"result":` + fmt.Sprintf(format, args...) + "}"
	}
	many := func(format string, args ...any) string { return "[" + one(format, args...) + "]" }

	calls := []struct {
		name    string
		replies []string
		ask     func(*testing.T, *Client) (asAsked bool, err error)
	}{
		{"Block", []string{one(`"%x"`, block.Bytes())}, func(t *testing.T, c *Client) (bool, error) {
			got, err := c.Block(t.Context(), hash)
			return err == nil && got.Header.BlockHash() == hash && len(got.Transactions) == 1 && got.Transactions[0].TxHash() == txid, err
		}},
		{"Headers", []string{many(`"%s"`, hash), many(`"%x"`, block.Header.Bytes())}, func(t *testing.T, c *Client) (bool, error) {
			got, err := c.Headers(t.Context(), 0, 0)
			return len(got) == 1 && got[0] != nil, err
		}},
		{"HeaderInfo", []string{one(`{"height":3,"confirmations":1,"time":9,"previousblockhash":"%s"}`, hash), one(`"%x"`, block.Header.Bytes())}, func(t *testing.T, c *Client) (bool, error) {
			info, err := c.HeaderInfo(t.Context(), hash)
			return info != HeaderInfo{}, err
		}},
		{"RawTransaction", []string{one(`{"hex":"%s","blockhash":"%s","confirmations":2}`, rawTx, hash)}, func(t *testing.T, c *Client) (bool, error) {
			got, err := c.RawTransaction(t.Context(), txid)
			return err == nil && got.Tx.TxHash() == txid, err
		}},
		{"UnspentOutput", []string{one(`{"value":1.5,"confirmations":1,"scriptPubKey":{"hex":"51"}}`)}, func(t *testing.T, c *Client) (bool, error) {
			got, found, err := c.UnspentOutput(t.Context(), point, true)
			return !found || got.OutPoint == point && got.Value >= 0, err
		}},
		{"ListUnspent", []string{one(`[{"txid":"%s","vout":0,"scriptPubKey":"51","amount":1e-8}]`, txid)}, func(t *testing.T, c *Client) (bool, error) {
			got, err := c.ListUnspent(t.Context(), 0)
			return !slices.ContainsFunc(got, func(o WalletOutput) bool { return o.Value < 0 }), err
		}},
		{"FeeRate", []string{one(`{"relayfee":0.001}`), one(`{"mempoolminfee":0}`), one(`{"feerate":-1}`)}, func(t *testing.T, c *Client) (bool, error) {
			rate, err := c.FeeRate(t.Context(), 2)
			return rate >= 0, err
		}},
		{"Balance", []string{one(`12.5`)}, func(t *testing.T, c *Client) (bool, error) {
			balance, err := c.Balance(t.Context())
			return err == nil && balance.Sign() >= 0, err
		}},
	}
	for i, call := range calls {
		f.Add(uint8(i), strings.Join(call.replies, "\n"))
		f.Add(uint8(i), `{"id":1,"error":{"code":-5,"message":"\u001b[2J"}}`)
	}
	f.Fuzz(func(t *testing.T, call uint8, replies string) {
		client, err := New(Config{URL: "127.0.0.1:1", Network: network})
		require.NoError(t, err)
		client.http.Transport, client.firstPause = &scriptedNode{strings.Split(replies, "\n")}, 0
		chosen := calls[int(call)%len(calls)]
		t.Log("calling", chosen.name)
		asAsked, err := chosen.ask(t, client)
		if err == nil {
			require.True(t, asAsked)
			return
		}
		known := slices.ContainsFunc([]error{ErrBadReply, ErrBusy, ErrUnreachable, ErrNoWallet}, func(kind error) bool { return errors.Is(err, kind) })
		require.True(t, known || errors.As(err, new(*Error)), err)
		require.False(t, strings.ContainsFunc(err.Error(), unicode.IsControl), "%q", err)
	})
}

func FuzzCoinNumber(f *testing.F) {
	for _, seed := range []string{"12.5", "1e-8", "1e-9", "-0", "92233720368.54775807", "92233720368.54775808", "010"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var value outputValue
		if value.UnmarshalJSON([]byte(text)) != nil {
			return
		}
		require.GreaterOrEqual(t, value, outputValue(0))
		coins, _, err := big.ParseFloat(text, 10, 512, big.ToNearestEven)
		require.NoError(t, err)
		require.Equal(t, coins.Abs(coins).Text('f', 8), big.NewRat(int64(value), 1e8).FloatString(8))

		var again outputValue
		var rate feeRate
		require.NoError(t, errors.Join(again.UnmarshalJSON([]byte(amountArgument(int64(value)))), rate.UnmarshalJSON([]byte(text))))
		require.Equal(t, value, again)
		require.EqualValues(t, value, rate)
	})
}
