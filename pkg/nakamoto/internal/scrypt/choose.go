package scrypt

import (
	"encoding/binary"
	"log/slog"
	"sync"
)

var chosen = sync.OnceValue(func() *path { return choose(available()) })

func available() []*path { return append(vectorPaths(), plainGo) }

// choose returns the first path that passes its self-test. One wrong hash would
// split a node from the chain, so no path is taken on trust.
func choose(paths []*path) *path {
	for _, p := range paths {
		if p.passesSelfTest() {
			return p
		}
		slog.Warn("scrypt gives wrong hashes on this processor with one of its paths, which stays unused", "path", p.name)
	}
	panic("scrypt gives wrong hashes on this processor with every path")
}

// passesSelfTest tries every lane of every kernel, with a full batch and then ever
// smaller ones.
func (p *path) passesSelfTest() bool {
	inputs := selfTestInputs()
	for count := p.lanes; count > 0; count /= 2 {
		var hashes [maxBatch][Size]byte
		p.sumAll(hashes[:count], inputs[len(inputs)-count:])
		for i, want := range knownAnswers[len(inputs)-count:] {
			if binary.BigEndian.Uint64(hashes[i][:]) != want {
				return false
			}
		}
	}
	return true
}

func selfTestInputs() (inputs [maxBatch][InputSize]byte) {
	for i := range inputs {
		for j := range inputs[i] {
			inputs[i][j] = byte(i + 3*j)
		}
	}
	return inputs
}

// knownAnswers holds the first 8 bytes of the hashes of selfTestInputs.
var knownAnswers = [maxBatch]uint64{
	0x345a235bb0c3bddf, 0x2b811be31a095004, 0x6d6c71636b16f618, 0x5b075c369ed49fe9,
	0xabe92aed6cba658e, 0x0114d03e71478f91, 0x60e8d831a921ea55, 0x983ae0a059486f17,
	0x9e749d6cb73ff004, 0xdc2cc6cc52e6e394, 0x174425310eaf92ec, 0x33e94a0da4a381b5,
	0xf4c773de0e9ca8d1, 0x05b5b44e289758e9, 0x4697ab1a15c8cbab, 0xabd0ea80106af454,
	0x5212666ad8e3c7c0, 0x35e3d4f42597ad0c, 0x3de430a338ba55ac, 0xd273c5e4225c4056,
	0x93669cd50cb64e64, 0xbab2cdd016251ecf, 0xeae6a597474a2b8f, 0x602f4aec620dee67,
	0x5d6915613fe4e39b, 0x25cee24affece24f, 0x160afb5d6d89ec13, 0xc77c1ed07cc3eac6,
	0x4cc301e0ae882290, 0x56b12d0c292e618e, 0xd96ce4d506070c1c, 0xcd5426394b6bc7ca,
}
