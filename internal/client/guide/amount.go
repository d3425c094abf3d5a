package guide

import (
	"encoding/json"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Amount is base units of a source coin or a WOW[y]. Its JSON is a string of whole coins: "12.5".
type Amount struct{ math.Int }

func (a Amount) String() string { return nakamoto.FormatAmount(a.BigInt()) }

// MarshalJSON implements json.Marshaler.
func (a Amount) MarshalJSON() ([]byte, error) { return json.Marshal(a.String()) }
