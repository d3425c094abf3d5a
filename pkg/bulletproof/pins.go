package bulletproof

// These are the SHA-256 digests of the pages of generators. Their number limits the size of the
// matrix, so it is part of the proof format.
var (
	columnDigests = [...]string{
		"f11cf7df41c37b343d8266b44811d1ed05a05f784816a661334c3d28c1d4e88b",
		"a2a71c6360bc4e195173ddf3cfe3f07512c0ec4b4012532a2166f47dc3aa4895",
		"6dff90784d692db50bd32b416f06f5121a3fbd10101a73bbc301f6cb93d62445",
		"9579c13c7d0ef3d442876f4768d643a53a465d8d7fa56adf3dc9ac1e8b7a871c",
		"7258090ba2b167f66d41eb383659023c751cf839dfd4291ed146feb1e6c04401",
		"c6aa7f986fbb5b226c7cf19689c598f3744f6f200aa15c8708e394c0d6beb9d8",
		"f99e760df34354147336211332caf3201591568c669e1b4605e83da5ea936239",
		"deb1c48ff4dcaa869d905ca2f44a1cc19698597ce8475b02efa319042f17d450",
	}
	lineDigests = [bandLines / linePage]string{
		"5ae89415a94a04549da40dc599bb030ce7e002e5917dfa49fd70a04231ad6294",
		"97263865f96bf96247dc8d02b6ba466c6d6bff7f6c1cc6a2f5b7302346af7797",
	}
)
