package regtest

import (
	"encoding/hex"
	"encoding/json"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/btcsuite/btcd/chaincfg/chainhash"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
)

// The kinds of JSON value, as Core names them.
const (
	kindNull   = "null"
	kindBool   = "bool"
	kindNumber = "number"
	kindString = "string"
	kindArray  = "array"
	kindObject = "object"
)

// kindOf returns the kind of a valid JSON value. An absent one is null.
func kindOf(value json.RawMessage) string {
	if len(value) == 0 {
		return kindNull
	}
	switch value[0] {
	case 'n':
		return kindNull
	case 't', 'f':
		return kindBool
	case '"':
		return kindString
	case '[':
		return kindArray
	case '{':
		return kindObject
	default:
		return kindNumber
	}
}

// arguments reads a request's positional arguments as strictly as Core does.
// It keeps the first error, which a handler checks once it has read them all.
type arguments struct {
	values []json.RawMessage
	err    error
}

func (a *arguments) fail(code rpc.Code, format string, args ...any) {
	if a.err == nil {
		a.err = rpcError(code, format, args...)
	}
}

func (a *arguments) has(i int) bool { return i < len(a.values) }

func (a *arguments) kind(i int) string {
	if !a.has(i) {
		return kindNull
	}
	return kindOf(a.values[i])
}

// expect checks the kind of an argument. Some of Core's methods do that first, and report it with
// another code than the later checks.
func (a *arguments) expect(i int, kind string) {
	if a.has(i) && a.kind(i) != kind {
		a.fail(rpc.CodeType, "Expected type %s, got %s", kind, a.kind(i))
	}
}

// given reports whether an argument that may be null is there, and of its kind.
func (a *arguments) given(i int, kind string) bool {
	if a.kind(i) != kindNull {
		a.expect(i, kind)
	}
	return a.kind(i) == kind
}

func (a *arguments) text(i int) (text string) {
	if a.has(i) && (a.kind(i) != kindString || json.Unmarshal(a.values[i], &text) != nil) {
		a.fail(rpc.CodeMisc, "JSON value is not a string as expected")
	}
	return text
}

func (a *arguments) flag(i int, fallback bool) bool {
	if !a.has(i) {
		return fallback
	}
	if a.kind(i) != kindBool {
		a.fail(rpc.CodeMisc, "JSON value is not a boolean as expected")
	}
	return a.values[i][0] == 't'
}

func (a *arguments) integer(i int, fallback int64) int64 { return a.integerOfSize(i, fallback, 32) }

func (a *arguments) integerOfSize(i int, fallback int64, bits int) int64 {
	if !a.has(i) {
		return fallback
	}
	if a.kind(i) != kindNumber {
		a.fail(rpc.CodeMisc, "JSON value is not an integer as expected")
	}
	value, err := strconv.ParseInt(string(a.values[i]), 10, bits)
	if err != nil {
		a.fail(rpc.CodeMisc, "JSON integer out of range")
	}
	return value
}

// hash reads a hash as the block methods do: a malformed one is just unknown.
func (a *arguments) hash(i int) (hash chainhash.Hash) {
	if chainhash.Decode(&hash, a.text(i)) != nil {
		return chainhash.Hash{}
	}
	return hash
}

// hexData reads an argument that must be hexadecimal and not empty.
func (a *arguments) hexData(i int, name string) []byte {
	var text string
	_ = json.Unmarshal(a.values[i], &text) // any other kind counts as empty
	data, err := hex.DecodeString(text)
	if err != nil || text == "" {
		a.fail(rpc.CodeInvalidParameter, "%s must be hexadecimal string (not '%s')", name, text)
	}
	return data
}

// script reads an address, and fails with the calling method's own message.
func (a *arguments) script(i int, message string) []byte {
	script, err := network.AddressScript(a.text(i))
	if err != nil {
		a.fail(rpc.CodeNotFound, "%s", message)
	}
	return script
}

// jsonNumber is JSON's grammar, with bounds that keep the arithmetic small.
var jsonNumber = regexp.MustCompile(`^-?(0|[1-9]\d{0,30})(\.\d{1,30})?([eE][+-]?\d{1,2})?$`)

// amount reads DOGE, from a number or a string, into koinu.
func (a *arguments) amount(i int) int64 {
	if kind := a.kind(i); kind != kindNumber && kind != kindString {
		a.fail(rpc.CodeType, "Amount is not a number or string")
	}
	text := strings.Trim(string(a.values[i]), `"`)
	if jsonNumber.MatchString(text) {
		koinu, _ := new(big.Rat).SetString(text)
		koinu.Mul(koinu, big.NewRat(wallet.DOGE, 1))
		if koinu.IsInt() && koinu.Num().CmpAbs(big.NewInt(maxAmount)) < 0 {
			if koinu.Sign() < 0 {
				a.fail(rpc.CodeType, "Amount out of range")
			}
			return koinu.Num().Int64()
		}
	}
	a.fail(rpc.CodeType, "Invalid amount")
	return 0
}

// level reads a verbosity, which may be a number or a boolean.
func (a *arguments) level(i int, fallback bool) int64 {
	if a.kind(i) == kindNumber {
		return a.integer(i, 0)
	}
	if a.flag(i, fallback) {
		return 1
	}
	return 0
}
