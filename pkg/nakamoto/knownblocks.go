package nakamoto

import "github.com/btcsuite/btcd/chaincfg/chainhash"

// The blocks above genesis that Dogecoin Core 1.14 has built in as checkpoints.
// A relay replays these rules for ever, so the lists must never change.

var dogecoinKnownBlocks = map[uint32]chainhash.Hash{
	104679:  mustHash("35eb87ae90d44b98898fec8c39577b76cb1eb08e1261cfc10706c8ce9a1d01cf"),
	145000:  mustHash("cc47cae70d7c5c92828d3214a266331dde59087d4a39071fa76ddfff9b7bde72"),
	371337:  mustHash("60323982f9c5ff1b5a954eac9dc1269352835f47c2c5222691d80f0d50dcf053"),
	450000:  mustHash("d279277f8f846a224d776450aa04da3cf978991a182c6f3075db4c48b173bbd7"),
	771275:  mustHash("1b7d789ed82cbdc640952e7e7a54966c6488a32eaad54fc39dff83f310dbaaed"),
	1000000: mustHash("6aae55bea74235f0c80bd066349d4440c31f2d0f27d54265ecd484d8c1d11b47"),
	1250000: mustHash("00c7a442055c1a990e11eea5371ca5c1c02a0677b33cc88ec728c45edc4ec060"),
	1500000: mustHash("f1d32d6920de7b617d51e74bdf4e58adccaa582ffdc8657464454f16a952fca6"),
	1750000: mustHash("5c8e7327984f0d6f59447d89d143e5f6eafc524c82ad95d176c5cec082ae2001"),
	2000000: mustHash("9914f0e82e39bbf21950792e8816620d71b9965bdbbc14e72a95e3ab9618fea8"),
	2031142: mustHash("893297d89afb7599a3c571ca31a3b80e8353f4cf39872400ad0f57d26c4c5d42"),
	2250000: mustHash("0a87a8d4e40dca52763f93812a288741806380cd569537039ee927045c6bc338"),
	2510150: mustHash("77e3f4a4bcb4a2c15e8015525e3d15b466f6c022f6ca82698f329edef7d9777e"),
	2750000: mustHash("d4f8abb835930d3c4f92ca718aaa09bef545076bd872354e0b2b85deefacf2e3"),
	3000000: mustHash("195a83b091fb3ee7ecb56f2e63d01709293f57f971ccf373d93890c8dc1033db"),
	3250000: mustHash("7f3e28bf9e309c4b57a4b70aa64d3b2ea5250ae797af84976ddc420d49684034"),
	3500000: mustHash("eaa303b93c1c64d2b3a2cdcf6ccf21b10cc36626965cc2619661e8e1879abdfb"),
	3606083: mustHash("954c7c66dee51f0a3fb1edb26200b735f5275fe54d9505c76ebd2bcabac36f1e"),
	3854173: mustHash("e4b4ecda4c022406c502a247c0525480268ce7abbbef632796e8ca1646425e75"),
	3963597: mustHash("2b6927cfaa5e82353d45f02be8aadd3bfd165ece5ce24b9bfa4db20432befb5d"),
	4303965: mustHash("ed7d266dcbd8bb8af80f9ccb8deb3e18f9cc3f6972912680feeb37b090f8cee0"),
	5050000: mustHash("e7d4577405223918491477db725a393bcfc349d8ee63b0a4fde23cbfbfd81dea"),
}

var dogecoinTestnetKnownBlocks = map[uint32]chainhash.Hash{
	483173:  mustHash("a804201ca0aceb7e937ef7a3c613a9b7589245b10cc095148c4ce4965b0b73b5"),
	591117:  mustHash("5f6b93b2c28cedf32467d900369b8be6700f0649388a7dbfd3ebd4a01b1ffad8"),
	658924:  mustHash("ed6c8324d9a77195ee080f225a0fca6346495e08ded99bcda47a8eea5a8a620b"),
	703635:  mustHash("839fa54617adcd582d53030a37455c14a87a806f6615aa8213f13e196230ff7f"),
	1000000: mustHash("1fe4d44ea4d1edb031f52f0d7c635db8190dc871a190654c41d2450086b8ef0e"),
	1202214: mustHash("a2179767a87ee4e95944703976fee63578ec04fa3ac2fc1c9c2c83587d096977"),
	1250000: mustHash("b46affb421872ca8efa30366b09694e2f9bf077f7258213be14adb05a9f41883"),
	1500000: mustHash("0caa041b47b4d18a4f44bdc05cef1a96d5196ce7b2e32ad3e4eb9ba505144917"),
	1750000: mustHash("8042462366d854ad39b8b95ed2ca12e89a526ceee5a90042d55ebb24d5aab7e9"),
	2000000: mustHash("d6acde73e1b42fc17f29dcc76f63946d378ae1bd4eafab44d801a25be784103c"),
	2250000: mustHash("c4342ae6d9a522a02e5607411df1b00e9329563ef844a758d762d601d42c86dc"),
	2500000: mustHash("3a66ec4933fbb348c9b1889aaf2f732fe429fd9a8f74fee6895eae061ac897e2"),
	2750000: mustHash("473ea9f625d59f534ffcc9738ffc58f7b7b1e0e993078614f5484a9505885563"),
	3062910: mustHash("113c41c00934f940a41f99d18b2ad9aefd183a4b7fe80527e1e6c12779bd0246"),
	3286675: mustHash("07fef07a255d510297c9189dc96da5f4e41a8184bc979df8294487f07fee1cf3"),
	3445426: mustHash("70574db7856bd685abe7b0a8a3e79b29882620645bd763b01459176bceb58cd1"),
	3976284: mustHash("af23c3e750bb4f2ce091235f006e7e4e2af453d4c866282e7870471dcfeb4382"),
	5900000: mustHash("199bea6a442310589cbb50a193a30b097c228bd5a0f21af21e4e53dd57c382d3"),
}

// checkKnownBlock stands in for the nodes' rule against forks below a built-in
// checkpoint. That rule depends on how far a node has got. This one is pure, and
// likewise lets no other chain pass a checkpoint.
func (n *Network) checkKnownBlock(height uint32, hash chainhash.Hash) error {
	want, known := n.knownBlocks[height]
	if height == 0 {
		want, known = n.genesis.BlockHash(), true
	}
	if known && hash != want {
		return RuleCheckpoint.errorf("block %d of %s is %s, not %s", height, n.name, want, hash)
	}
	return nil
}
