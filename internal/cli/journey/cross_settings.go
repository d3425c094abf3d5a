package journey

import (
	"fmt"
	"strconv"

	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// savedMaxY returns a peg's highest y from the max-y table of client.toml, or "" if it has none. Each peg has its own,
// because a y that is safe in DOGE would be ruinous in BTC.
func savedMaxY(setting any, pegID uint64) (string, error) {
	byPeg, isTable := setting.(map[string]any)
	if setting != nil && !isTable {
		return "", fmt.Errorf(`client.toml: %s needs the number of a peg, as in %[1]s.%[2]d = "1000"`, maxYFlag, pegID)
	}
	var wanted string
	for key, value := range byPeg {
		id, err := strconv.ParseUint(key, 10, 64)
		if err != nil {
			return "", fmt.Errorf("client.toml: %s has the key %.70q, which is not the number of a peg", maxYFlag, key)
		}
		text := fmt.Sprint(value)
		if number, isFloat := value.(float64); isFloat {
			text = strconv.FormatFloat(number, 'f', -1, 64)
		}
		y, err := wowtypes.ParseRate(text)
		if err != nil {
			return "", fmt.Errorf("client.toml: %s.%d: %w", maxYFlag, id, err)
		}
		if id == pegID {
			wanted = y.String()
		}
	}
	return wanted, nil
}
