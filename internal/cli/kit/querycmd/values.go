package querycmd

import (
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	cosmosproto "github.com/cosmos/cosmos-proto"
	cryptotypes "github.com/cosmos/cosmos-sdk/crypto/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"
	protov2 "google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
)

// syntax is how one value of a field is typed.
type syntax struct {
	// hint is for the help, and is empty for plain text.
	hint string
	// parse returns the value as encoding/json should write it.
	parse func(c kit.Call, text string) (any, error)
}

// enumsInStrings are the string fields that take only the names of an enum.
var enumsInStrings = map[protoreflect.FullName]protoreflect.FullName{
	"cosmos.staking.v1beta1.QueryValidatorsRequest.status": "cosmos.staking.v1beta1.BondStatus",
}

func syntaxOf(field protoreflect.FieldDescriptor) syntax {
	if enum, found := enumsInStrings[field.FullName()]; found {
		return enumSyntax(enum)
	}
	switch field.Kind() {
	case protoreflect.StringKind:
		return stringSyntax(field)
	case protoreflect.EnumKind:
		return enumSyntax(field.Enum().FullName())
	case protoreflect.BytesKind:
		return syntax{"bytes, in hex or else base64", parseBytes}
	case protoreflect.Uint64Kind, protoreflect.Fixed64Kind, protoreflect.Uint32Kind, protoreflect.Fixed32Kind:
		if field.Name() == revisionHeight {
			return syntax{"a height, or a revision and a height such as 1-500", parseUnsigned}
		}
		return syntax{"a whole number", parseUnsigned}
	case protoreflect.Int64Kind, protoreflect.Sint64Kind, protoreflect.Sfixed64Kind,
		protoreflect.Int32Kind, protoreflect.Sint32Kind, protoreflect.Sfixed32Kind:
		return syntax{"a whole number", parseSigned}
	case protoreflect.MessageKind:
		return syntax{"the JSON of a " + string(field.Message().FullName()), parseJSON}
	default:
		return syntax{"a " + field.Kind().String(), parseJSON}
	}
}

// IBC's requests have a height as two fields, and its users type the two as one word.
const revisionNumber, revisionHeight = "revision_number", "revision_height"

// parseField returns the fields of the request that the texts set.
func parseField(c kit.Call, field protoreflect.FieldDescriptor, texts []string) (fields map[protoreflect.Name]any, err error) {
	fields = map[protoreflect.Name]any{}
	if revision, height, both := strings.Cut(texts[0], "-"); both && field.Name() == revisionHeight {
		if fields[revisionNumber], err = parseUnsigned(c, revision); err != nil {
			return nil, err
		}
		texts = []string{height}
	}
	values := make([]any, len(texts))
	for i, text := range texts {
		if values[i], err = syntaxOf(field).parse(c, text); err != nil {
			return nil, err
		}
	}
	fields[field.Name()] = values[0]
	if field.IsList() {
		fields[field.Name()] = values
	}
	return fields, nil
}

func stringSyntax(field protoreflect.FieldDescriptor) syntax {
	switch protov2.GetExtension(field.Options(), cosmosproto.E_Scalar) {
	case "cosmos.AddressString":
		return syntax{"an address, or the name of a key", func(c kit.Call, text string) (any, error) { return c.OptionalAccount(text) }}
	case "cosmos.ValidatorAddressString":
		return syntax{"a validator's operator address, or the address or key of its account", parseValidator}
	case "cosmos.ConsensusAddressString":
		return syntax{"what `wowd comet show-address` or `show-validator` prints, or that address in hex", parseConsensusAddress}
	}
	return syntax{"", func(_ kit.Call, text string) (any, error) { return text, nil }}
}

func parseValidator(c kit.Call, text string) (any, error) {
	_, addressErr := sdk.ValAddressFromBech32(text)
	if addressErr == nil || text == "" {
		return text, nil
	}
	account, err := c.Account(text)
	if err != nil {
		return nil, fmt.Errorf("%.100q is neither a validator's operator address (%w), nor an account, nor the name of a key", text, addressErr)
	}
	return sdk.ValAddress(sdk.MustAccAddressFromBech32(account)).String(), nil
}

func parseConsensusAddress(c kit.Call, text string) (any, error) {
	if address, err := hex.DecodeString(text); err == nil && len(address) > 0 {
		return sdk.ConsAddress(address).String(), nil
	}
	if key := new(cryptotypes.PubKey); c.Conn.Codec.UnmarshalInterfaceJSON([]byte(text), key) == nil {
		return addressOfKey(*key)
	}
	if _, err := sdk.ConsAddressFromBech32(text); err != nil {
		return nil, fmt.Errorf("%.100q is neither a consensus address (%w) nor a public key in JSON", text, err)
	}
	return text, nil
}

// addressOfKey recovers because the SDK's keys panic if they have the wrong length.
func addressOfKey(key cryptotypes.PubKey) (address string, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the public key is not valid: %v", cause)
		}
	}()
	return sdk.ConsAddress(key.Address()).String(), nil
}

// enumSyntax takes a value's full name, or what sets it apart from the others: "voting-period" for
// PROPOSAL_STATUS_VOTING_PERIOD.
func enumSyntax(enum protoreflect.FullName) syntax {
	numbers := proto.EnumValueMap(string(enum))
	names := slices.SortedFunc(maps.Keys(numbers), func(a, b string) int { return int(numbers[a] - numbers[b]) })
	prefix := kebabCase(string(enum.Name())) + "-"
	spell := func(text string) string {
		return strings.TrimPrefix(strings.ToLower(strings.ReplaceAll(text, "_", "-")), prefix)
	}
	var words []string
	for _, name := range names {
		words = append(words, spell(name))
	}
	choices := strings.Join(words, ", ")
	return syntax{"one of " + choices, func(_ kit.Call, text string) (any, error) {
		if i := slices.Index(words, spell(text)); i >= 0 {
			return names[i], nil
		}
		return nil, fmt.Errorf("%.70q is not one of %s", text, choices)
	}}
}

func parseBytes(_ kit.Call, text string) (any, error) {
	for _, decode := range []func(string) ([]byte, error){hex.DecodeString, base64.StdEncoding.DecodeString, base64.URLEncoding.DecodeString} {
		if raw, err := decode(text); err == nil {
			return raw, nil
		}
	}
	return nil, fmt.Errorf("%.70q is neither hex nor base64", text)
}

func parseUnsigned(_ kit.Call, text string) (any, error) {
	number, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return nil, fmt.Errorf("%.70q is not a whole number below 2^64", text)
	}
	return number, nil
}

func parseSigned(_ kit.Call, text string) (any, error) {
	number, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return nil, fmt.Errorf("%.70q is not a whole number that fits 64 bits", text)
	}
	return number, nil
}

func parseJSON(_ kit.Call, text string) (any, error) {
	if !json.Valid([]byte(text)) {
		return nil, fmt.Errorf("%.70q is not JSON", text)
	}
	return json.RawMessage(text), nil
}
