package grpcapi

import (
	"sync"

	"github.com/cosmos/gogoproto/proto"
	"google.golang.org/grpc/reflection"
	reflectionv1 "google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// RegisterReflection serves grpc.reflection.v1. The SDK serves only v1alpha, which finds only the symbols that
// queries use, and so neither transaction messages nor events.
func RegisterReflection(server reflection.GRPCServer) {
	reflectionv1.RegisterServerReflectionServer(server, reflection.NewServerV1(reflection.ServerOptions{
		Services: server, DescriptorResolver: descriptors{},
	}))
}

// linkedFiles resolves every import. gogoproto's own registry leaves a placeholder for a file that
// was not yet registered, and reflection would not send that.
var linkedFiles = sync.OnceValues(proto.MergedRegistry)

// descriptors delays linking the files until a client asks for one.
type descriptors struct{}

func (descriptors) FindFileByPath(path string) (protoreflect.FileDescriptor, error) {
	files, err := linkedFiles()
	if err != nil {
		return nil, err
	}
	return files.FindFileByPath(path)
}

func (descriptors) FindDescriptorByName(name protoreflect.FullName) (protoreflect.Descriptor, error) {
	files, err := linkedFiles()
	if err != nil {
		return nil, err
	}
	return files.FindDescriptorByName(name)
}
