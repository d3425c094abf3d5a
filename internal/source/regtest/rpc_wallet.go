package regtest

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"maps"
	"slices"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

func (n *Node) getNewAddress(*arguments) (any, error) {
	key, err := n.newKey(recordKey)
	if err != nil {
		return nil, err
	}
	return key.Address(network), nil
}

func (n *Node) getBalance(*arguments) (any, error) {
	_, _, balance := n.spendable()
	return doge(balance), nil
}

func (n *Node) sendToAddress(args *arguments) (any, error) {
	script, value := args.script(0, "Invalid Dogecoin address"), args.amount(1)
	if value == 0 {
		args.fail(rpc.CodeType, "Invalid amount for send")
	}
	if _, _, balance := n.spendable(); value > balance {
		args.fail(rpc.CodeInsufficientFunds, "Insufficient funds")
	}
	if args.err != nil {
		return nil, args.err
	}
	tx, err := n.pay([]*wire.TxOut{wire.NewTxOut(value, script)})
	if err != nil {
		return nil, err
	}
	return tx.TxHash().String(), nil
}

func (n *Node) importAddress(args *arguments) (any, error) {
	_, rescan := args.text(1), args.flag(2, true)
	script := args.script(0, "Invalid Dogecoin address or script")
	if n.wallet.keys[string(script)] != nil {
		args.fail(rpc.CodeWallet, "The wallet already contains the private key for this address or script")
	}
	switch {
	case args.err != nil:
	case rescan:
		n.watch(script, 0)
	default:
		n.watch(script, n.chain.height()+1)
	}
	return nil, args.err
}

func (n *Node) listUnspent(args *arguments) (any, error) {
	depths := [2]int64{1, 9_999_999}
	for i := range depths {
		if args.given(i, kindNumber) {
			depths[i] = args.integer(i, 0)
		}
	}
	scripts := addressList(args, 2)
	if args.err != nil {
		return nil, args.err
	}
	if len(scripts) == 0 {
		scripts = slices.AppendSeq(slices.Collect(maps.Keys(n.wallet.keys)), maps.Keys(n.wallet.watched))
	}
	listed := []object{}
	for _, c := range n.unspent(scripts...) {
		if n.depth(c) < depths[0] || n.depth(c) > depths[1] || !n.walletKnows(c) {
			continue
		}
		address, _ := network.ScriptAddress(c.PkScript) // the wallet knows scripts by address only
		fields := object{{"txid", c.point.Hash.String()}, {"vout", c.point.Index}, {"address", address}}
		if !n.wallet.change[string(c.PkScript)] {
			fields = append(fields, field{"account", ""})
		}
		owned := n.wallet.keys[string(c.PkScript)] != nil
		listed = append(listed, append(fields, object{
			{"scriptPubKey", hex.EncodeToString(c.PkScript)},
			{"amount", doge(c.Value)},
			{"confirmations", n.depth(c)},
			{"spendable", owned},
			{"solvable", owned},
		}...))
	}
	return listed, nil
}

// addressList reads an optional array of addresses into their scripts.
func addressList(args *arguments, i int) (scripts []string) {
	var list arguments
	if !args.given(i, kindArray) || json.Unmarshal(args.values[i], &list.values) != nil || args.err != nil {
		return nil
	}
	for j := range list.values {
		script := string(list.script(j, "Invalid Dogecoin address: "+list.text(j)))
		if slices.Contains(scripts, script) {
			list.fail(rpc.CodeInvalidParameter, "Invalid parameter, duplicated address: %s", list.text(j))
		}
		scripts = append(scripts, script)
	}
	args.err = list.err
	return scripts
}

func (n *Node) fundRawTransaction(args *arguments) (any, error) {
	args.expect(0, kindString)
	text, position := args.text(0), changePosition(args, 1)
	if args.err != nil {
		return nil, args.err
	}
	// A transaction without inputs looks like one with witnesses, so it is decoded without them.
	var unfunded wire.MsgTx
	raw, err := hex.DecodeString(text)
	rest := bytes.NewReader(raw)
	switch {
	case err != nil || unfunded.DeserializeNoWitness(rest) != nil || rest.Len() > 0:
		return nil, errTxDecode
	case len(unfunded.TxOut) == 0:
		return nil, rpcError(rpc.CodeInvalidParameter, "TX must have at least one output")
	case position < -1 || position > len(unfunded.TxOut):
		return nil, rpcError(rpc.CodeInvalidParameter, "changePosition out of bounds")
	case len(unfunded.TxIn) > 0:
		return nil, rpcError(rpc.CodeInvalidParameter, "The embedded network funds only transactions without inputs")
	}
	funded, err := n.fund(unfunded.TxOut)
	if err != nil {
		return nil, err
	}
	if funded.Change == wallet.NoChange || position == -1 {
		position = funded.Change
	}
	if position != wallet.NoChange {
		unfunded.TxOut = slices.Insert(unfunded.TxOut, position, funded.Tx.TxOut[funded.Change])
	}
	for _, spent := range funded.Spent {
		unfunded.AddTxIn(wire.NewTxIn(&spent.OutPoint, nil, nil))
	}
	return object{{"hex", transactionHex(&unfunded)}, {"changepos", position}, {"fee", doge(funded.Fee)}}, nil
}

// changePosition reads fundrawtransaction's options. -1 leaves the choice open.
func changePosition(args *arguments, i int) int {
	args.expect(i, kindObject)
	options := struct {
		ChangePosition int `json:"changePosition"`
	}{-1}
	if args.has(i) {
		decoder := json.NewDecoder(bytes.NewReader(args.values[i]))
		decoder.DisallowUnknownFields()
		if decoder.Decode(&options) != nil {
			args.fail(rpc.CodeType, "The embedded network takes one option, the number changePosition")
		}
	}
	return options.ChangePosition
}

func (n *Node) signRawTransaction(args *arguments) (any, error) {
	args.given(0, kindString)
	tx, err := nakamoto.ParseTransaction(args.hexData(0, "argument 1"))
	if args.err != nil {
		return nil, args.err
	}
	if err != nil {
		return nil, errTxDecode
	}
	var failures []object
	for i, input := range tx.TxIn {
		if reason := n.signInput(tx, i); reason != "" {
			failures = append(failures, object{
				{"txid", input.PreviousOutPoint.Hash.String()},
				{"vout", input.PreviousOutPoint.Index},
				{"scriptSig", hex.EncodeToString(input.SignatureScript)},
				{"sequence", input.Sequence},
				{"error", reason},
			})
		}
	}
	fields := object{{"hex", transactionHex(tx)}, {"complete", len(failures) == 0}}
	if len(failures) > 0 {
		fields = append(fields, field{"errors", failures})
	}
	return fields, nil
}

// signInput signs an input if the wallet can, and says why it does not verify.
func (n *Node) signInput(tx *wire.MsgTx, i int) (reason string) {
	spent, found := n.pool.lookUp(tx.TxIn[i].PreviousOutPoint)
	if !found {
		return "Input not found or already spent"
	}
	if key := n.wallet.keys[string(spent.PkScript)]; key != nil {
		if err := key.Sign(tx, i); err != nil {
			return err.Error()
		}
	}
	if err := n.chain.runScript(tx, i, spent, standardScriptFlags); err != nil {
		return scriptErrorText(err)
	}
	return ""
}
