package host

import (
	"fmt"

	"github.com/cosmos/cosmos-sdk/crypto/keyring"
	cryptotypes "github.com/cosmos/cosmos-sdk/crypto/types"
)

// PrivateKey returns a key that the keyring itself holds.
func PrivateKey(ring keyring.Keyring, name string) (cryptotypes.PrivKey, error) {
	record, err := findKey(ring, name)
	if err != nil {
		return nil, err
	}
	if local := record.GetLocal(); local != nil {
		if key, ok := local.PrivKey.GetCachedValue().(cryptotypes.PrivKey); ok {
			return key, nil
		}
	}
	return nil, fmt.Errorf("key %q is of type %s: an agent signs unattended, so the keyring must hold its private key", name, record.GetType())
}

func findKey(ring keyring.Keyring, name string) (*keyring.Record, error) {
	record, err := ring.Key(name)
	if err != nil {
		return nil, refusal{fmt.Sprintf("key %q: %s", name, err.Error()), []error{err}}
	}
	return record, nil
}
