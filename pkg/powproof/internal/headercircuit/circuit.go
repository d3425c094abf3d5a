// Package headercircuit holds the tables that check a run of headers as
// [nakamoto.Network.Step] does. docs/header-proofs.md maps each rule to its
// constraint, and says why the messages leave a prover no freedom.
package headercircuit

import (
	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/scryptcircuit"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/shacircuit"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/word"
)

const (
	// MaxHeaders is the length of the longest run.
	MaxHeaders = 1 << idBits
	// idBits is the width of a header's id, which is its position in the run. Every message about
	// one header's AuxPoW or scrypt starts with the id.
	idBits = 7

	scryptLogN  = 10
	hashBytes   = 32
	hashLimbs   = shacircuit.StateLimbs
	headerBytes = 80
	headerLimbs = 5
)

// once is the count of a message that every active row sends or receives.
var once = bp.Int(1)

// A Circuit serves every network that has [rules]. A table that a network does
// not use has no rows, and costs nothing. It is safe for concurrent use.
type Circuit struct {
	circuit *bp.Circuit
	bus     channels
	sha     *shacircuit.Compressor
	scrypt  *scryptcircuit.Circuit

	header               *headerTable
	digiShield, retarget *difficultyTable
	node                 *nodeTable
	auxPoW               *auxPoWTable
	branch               *branchTable
	block                *blockTable
	output               *outputTable
	script               *scriptTable
}

// channels lists the kinds of message, each with its fields.
type channels struct {
	context *bp.Channel // the fields of a [headerContext]
	state   *bp.Channel // height, hash, bits, work, times, period start, latest time so far
	node    *bp.Channel // level, number in the level, hash
	// These two state facts about a function, and so need no id.
	digiShield, retarget *bp.Channel // bits, last time, earlier time, next bits

	scrypt *bp.Channel // id, input, output
	auxPoW *bp.Channel // id, block hash, parent header
	branch *bp.Channel // id, tree, leaves below the node, index of the leaf, node

	hashing  *bp.Channel // id, bytes so far, whether more may follow, state of SHA-256
	coinbase *bp.Channel // id, length, single SHA-256
	byteAt   *bp.Channel // id, position in the coinbase, byte
	outputs  *bp.Channel // id, position in the coinbase, outputs from there on

	scan      *bp.Channel // id, bytes scanned, whether the root was seen, the last 32 bytes, root
	rootStart *bp.Channel // id, offset in the script
	markerEnd *bp.Channel // id, offset in the script
}

// New builds the circuit.
func New() *Circuit {
	b := new(bp.Builder)
	c := &Circuit{sha: shacircuit.NewCompressor(b), bus: channels{
		context:    b.Channel("context", contextFields),
		state:      b.Channel("state", 5+hashLimbs+medianSpan),
		node:       b.Channel("tree node", 2+hashLimbs),
		digiShield: b.Channel("digishield", 4),
		retarget:   b.Channel("retarget", 4),
		scrypt:     b.Channel("scrypt", 1+headerLimbs+hashLimbs),
		auxPoW:     b.Channel("auxpow", 1+hashLimbs+headerLimbs),
		branch:     b.Channel("branch", 4+hashLimbs),
		hashing:    b.Channel("coinbase hashing", 3+hashLimbs),
		coinbase:   b.Channel("coinbase", 2+hashLimbs),
		byteAt:     b.Channel("coinbase byte", 3),
		outputs:    b.Channel("outputs", 3),
		scan:       b.Channel("scan", 3+2*hashLimbs),
		rootStart:  b.Channel("root start", 2),
		markerEnd:  b.Channel("marker end", 2),
	}}
	// Each id is received once, by its header's row. That keeps the ids of scrypt distinct.
	c.scrypt = scryptcircuit.New(b, c.sha, scryptLogN)
	c.scrypt.Table.Send(c.bus.scrypt, once, word.Fields([]bp.Expr{c.scrypt.ID}, word.Pack(c.scrypt.Input...), c.scrypt.Output)...)

	table := func(name string) *table { return newTable(b, name, c.sha, &c.bus) }
	c.header = newHeaderTable(table("header"))
	c.digiShield = newDigiShieldTable(table("digishield"))
	c.retarget = newRetargetTable(table("retarget"))
	c.node = newNodeTable(table("tree node"))
	c.auxPoW = newAuxPoWTable(table("auxpow"))
	c.branch = newBranchTable(table("branch step"))
	c.block = newBlockTable(table("coinbase block"))
	c.output = newOutputTable(table("coinbase output"))
	c.script = newScriptTable(table("script byte"))
	c.circuit = b.Build()
	return c
}
