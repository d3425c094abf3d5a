package types

import gatewayproto "github.com/golang/protobuf/proto" //nolint:staticcheck // grpc-gateway v1 reads this registry

// The REST gateway looks enum names up in another registry than the generated code fills. Without
// these entries a filter could name a status only by its number.
func init() {
	gatewayproto.RegisterEnum("wowbridge.bridge.v1.BridgeStatus", BridgeStatus_name, BridgeStatus_value)             //nolint:staticcheck // as above
	gatewayproto.RegisterEnum("wowbridge.bridge.v1.WithdrawalStatus", WithdrawalStatus_name, WithdrawalStatus_value) //nolint:staticcheck // as above
}
