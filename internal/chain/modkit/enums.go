package modkit

import (
	"github.com/cosmos/gogoproto/proto"
	gatewayproto "github.com/golang/protobuf/proto" //nolint:staticcheck // grpc-gateway v1 reads this registry
)

// NameEnums lets REST filters give the values of enums by name, and not only by number. The gateway looks names up
// in a registry that the generated code does not fill. Call it from an init function.
func NameEnums(enums ...string) {
	for _, enum := range enums {
		gatewayproto.RegisterEnum(enum, nil, proto.EnumValueMap(enum)) //nolint:staticcheck // as above
	}
}
