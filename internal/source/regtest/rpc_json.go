package regtest

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/btcsuite/btcd/btcec/v2/ecdsa"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/source/wallet"
)

// object is a JSON object that keeps its fields in Core's order.
type object []field

type field struct {
	name  string
	value any
}

func (o object) MarshalJSON() ([]byte, error) {
	encoded := []byte{'{'}
	for i, f := range o {
		value, err := json.Marshal(f.value)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			encoded = append(encoded, ',')
		}
		encoded = fmt.Appendf(encoded, "%q:%s", f.name, value)
	}
	return append(encoded, '}'), nil
}

// doge writes an amount as Core does: a bare number with eight decimals.
func doge(koinu int64) json.Number {
	sign, size := "", uint64(koinu)
	if koinu < 0 { // nothing checks the outputs of an AuxPoW's coinbase
		sign, size = "-", -size
	}
	return json.Number(fmt.Sprintf("%s%d.%08d", sign, size/uint64(wallet.DOGE), size%uint64(wallet.DOGE)))
}

func hashesJSON(hashes []chainhash.Hash) []string {
	texts := make([]string, len(hashes))
	for i, hash := range hashes {
		texts[i] = hash.String()
	}
	return texts
}

func transactionHex(tx *wire.MsgTx) string { return hex.EncodeToString(serialize(tx)) }

func transactionJSON(tx *wire.MsgTx) object {
	inputs, outputs := make([]object, len(tx.TxIn)), make([]object, len(tx.TxOut))
	for i, input := range tx.TxIn {
		inputs[i] = inputJSON(tx, input)
	}
	for i, out := range tx.TxOut {
		outputs[i] = object{{"value", doge(out.Value)}, {"n", i}, {"scriptPubKey", scriptJSON(out.PkScript)}}
	}
	return object{
		{"txid", tx.TxHash().String()},
		{"hash", tx.WitnessHash().String()},
		{"size", tx.SerializeSize()},
		{"vsize", (3*tx.SerializeSizeStripped() + tx.SerializeSize() + 3) / 4},
		{"version", tx.Version},
		{"locktime", tx.LockTime},
		{"vin", inputs},
		{"vout", outputs},
	}
}

func inputJSON(tx *wire.MsgTx, input *wire.TxIn) object {
	script := hex.EncodeToString(input.SignatureScript)
	fields := object{{"coinbase", script}}
	if !isCoinbase(tx) {
		fields = object{
			{"txid", input.PreviousOutPoint.Hash.String()},
			{"vout", input.PreviousOutPoint.Index},
			{"scriptSig", object{{"asm", disassemble(input.SignatureScript, true)}, {"hex", script}}},
		}
	}
	if tx.HasWitness() {
		fields = append(fields, field{"txinwitness", input.Witness.ToHexStrings()})
	}
	return append(fields, field{"sequence", input.Sequence})
}

func scriptJSON(script []byte) object {
	fields := object{{"asm", disassemble(script, false)}, {"hex", hex.EncodeToString(script)}}
	class := field{"type", scriptClass(script).String()}
	_, payees, required, _ := txscript.ExtractPkScriptAddrs(script, network.ChainParams())
	if len(payees) == 0 || scriptClass(script) == txscript.NonStandardTy {
		return append(fields, class)
	}
	addresses := make([]string, len(payees))
	for i, payee := range payees {
		addresses[i] = payee.EncodeAddress()
	}
	return append(fields, field{"reqSigs", required}, class, field{"addresses", addresses})
}

var sigHashNames = map[byte]string{
	0x01: "ALL", 0x81: "ALL|ANYONECANPAY",
	0x02: "NONE", 0x82: "NONE|ANYONECANPAY",
	0x03: "SINGLE", 0x83: "SINGLE|ANYONECANPAY",
}

// disassemble writes a script in Core's notation.
func disassemble(script []byte, nameSigHashes bool) string {
	var words []string
	tokens := txscript.MakeScriptTokenizer(0, script)
	for tokens.Next() {
		if tokens.Opcode() <= txscript.OP_PUSHDATA4 {
			words = append(words, pushWord(tokens.Data(), nameSigHashes))
			continue
		}
		name, _ := txscript.DisasmString([]byte{tokens.Opcode()}) // a lone opcode always parses
		words = append(words, name)
	}
	if tokens.Err() != nil {
		words = append(words, "[error]")
	}
	return strings.Join(words, " ")
}

func pushWord(data []byte, nameSigHashes bool) string {
	const maxNumberSize = 4
	if number, err := txscript.MakeScriptNum(data, false, maxNumberSize); err == nil {
		return strconv.Itoa(int(number.Int32()))
	}
	signature, name := data[:len(data)-1], sigHashNames[data[len(data)-1]]
	if nameSigHashes && name != "" {
		if _, err := ecdsa.ParseDERSignature(signature); err == nil {
			return fmt.Sprintf("%x[%s]", signature, name)
		}
	}
	return hex.EncodeToString(data)
}
