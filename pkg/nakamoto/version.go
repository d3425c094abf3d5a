package nakamoto

// A Dogecoin version holds a chain id in its top 16 bits, the AuxPoW flag, and
// in its low byte a base version that counts soft forks as Bitcoin's does.
const (
	// DogecoinChainID tells Dogecoin from the other chains that are merge-mined.
	DogecoinChainID = 0x62

	auxPoWFlag     = 0x100
	currentVersion = 4
)

// AllowsAuxPoW reports whether a block at the given height may be merge-mined.
func (n *Network) AllowsAuxPoW(height uint32) bool {
	return n.isDogecoin() && height >= n.auxPoWHeight
}

// BlockVersion returns a version that is valid at the given height. It has the
// AuxPoW flag if that is asked for and [Network.AllowsAuxPoW].
func (n *Network) BlockVersion(height uint32, auxPoW bool) int32 {
	version := int32(currentVersion)
	if n.isDogecoin() {
		version |= DogecoinChainID << 16
	}
	if auxPoW && n.AllowsAuxPoW(height) {
		version |= auxPoWFlag
	}
	return version
}

func chainID(version int32) int32 { return version >> 16 }

func (n *Network) flagsAuxPoW(version int32) bool {
	return n.isDogecoin() && version&auxPoWFlag != 0
}

func (n *Network) checkVersion(height uint32, version int32) error {
	base := version
	if n.isDogecoin() {
		if err := n.checkMergedMiningVersion(height, version); err != nil {
			return err
		}
		base = version % auxPoWFlag // negative if the version is, as in Dogecoin Core
	}
	for _, fork := range n.minVersions {
		if height >= fork.height && base < fork.version {
			return RuleVersion.errorf("version %d is below %d, the least from height %d", base, fork.version, fork.height)
		}
	}
	return nil
}

func (n *Network) checkMergedMiningVersion(height uint32, version int32) error {
	legacy := version == 1 || version == 2
	switch {
	case !legacy && !n.anyChainID && chainID(version) != DogecoinChainID:
		return RuleChainID.errorf("the chain id is %d, not %d", chainID(version), DogecoinChainID)
	case legacy && n.AllowsAuxPoW(height):
		return RuleLegacyVersion.errorf("version %d is not allowed from height %d", version, n.auxPoWHeight)
	case n.flagsAuxPoW(version) && !n.AllowsAuxPoW(height):
		return RuleAuxPoWEarly.errorf("merged mining begins at height %d", n.auxPoWHeight)
	}
	return nil
}
