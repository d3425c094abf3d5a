package attacksearch

import (
	"slices"
)

// The cheat mines minedBlocks blocks for every minedPer of the honest miners'.
const minedBlocks, minedPer = 1, 2

// mine adds a tick's blocks to the source and to the cheat's fork.
func (g *game) mine() {
	if g.orphaning {
		depth := g.world.RelayParams.Confirmations - 1
		g.best, g.orphaning = g.best.upTo(g.best.height()-depth), false
		for range depth {
			g.best = g.best.mine(rivalMiners, g.now(), g.lock)
		}
	}
	g.owed++
	for ; g.owed > 0 && !g.delaying; g.owed-- {
		g.best = g.best.mine(honestMiners, g.now(), g.lock)
	}
	g.delaying = false
	if g.lucky || g.tick()%minedPer >= minedPer-minedBlocks {
		if longer := slices.Clip(g.fork).mine(cheatsMiner, g.now(), g.lock); !g.rivalsSource(longer) {
			g.fork = longer
		}
	}
}

// rivalsSource reports whether a valid fork of more than c blocks is within one block of the source. The relay
// assumes that none is, so the cheat never has that much luck.
func (g *game) rivalsSource(fork sourceChain) bool {
	below := fork[fork.height()-min(fork.height(), g.world.RelayParams.Confirmations)].state
	return fork.height()+1 >= g.best.height() && !g.best.holds(below) && fork.isValidAfter(0)
}

func (g *game) mineThroughHalt() {
	for at := g.now(); g.pause > 0; g.pause -= tickLength {
		at = at.Add(tickLength)
		g.best = g.best.mine(honestMiners, at, g.lock)
	}
}
