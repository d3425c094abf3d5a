//go:build e2e

package e2e

import (
	"maps"
	"slices"
	"strings"

	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	reflectionv1 "google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"
	"google.golang.org/protobuf/types/dynamicpb"
)

// This file is a generic gRPC client: it knows of our types only what the node tells it.

// discover lists the node's services, and links the files of ours and of the symbols, with every import.
func (s stocked) discover(conn *grpc.ClientConn, version string, symbols ...string) (services []string, files *protoregistry.Files) {
	// Both versions have the same messages on the wire.
	stream, err := conn.NewStream(s.t.Context(), &grpc.StreamDesc{ServerStreams: true, ClientStreams: true},
		"/grpc.reflection."+version+".ServerReflection/ServerReflectionInfo")
	require.NoError(s.t, err)
	ask := func(req *reflectionv1.ServerReflectionRequest) *reflectionv1.ServerReflectionResponse {
		res := &reflectionv1.ServerReflectionResponse{}
		require.NoError(s.t, stream.SendMsg(req))
		require.NoError(s.t, stream.RecvMsg(res))
		require.Nil(s.t, res.GetErrorResponse(), "%v", req)
		return res
	}
	listed := ask(&reflectionv1.ServerReflectionRequest{MessageRequest: &reflectionv1.ServerReflectionRequest_ListServices{}})
	for _, service := range listed.GetListServicesResponse().GetService() {
		if strings.HasPrefix(service.GetName(), "wowbridge.") {
			services = append(services, service.GetName())
		}
	}
	received := map[string]*descriptorpb.FileDescriptorProto{}
	for _, symbol := range slices.Concat(services, symbols) {
		res := ask(&reflectionv1.ServerReflectionRequest{
			MessageRequest: &reflectionv1.ServerReflectionRequest_FileContainingSymbol{FileContainingSymbol: symbol},
		})
		for _, raw := range res.GetFileDescriptorResponse().GetFileDescriptorProto() {
			file := &descriptorpb.FileDescriptorProto{}
			require.NoError(s.t, proto.Unmarshal(raw, file))
			received[file.GetName()] = file
		}
	}
	require.Contains(s.t, received, "gogoproto/gogo.proto")
	files, err = protodesc.NewFiles(&descriptorpb.FileDescriptorSet{File: slices.Collect(maps.Values(received))})
	require.NoError(s.t, err)
	return services, files
}

func (s stocked) reflect() {
	conn, err := grpc.NewClient(s.grpcAddress(), grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
	require.NoError(s.t, err)
	defer conn.Close()
	api, operations := s.operations()
	examples, byMethod := s.examples(), map[string]apiOperation{}
	for _, op := range operations {
		byMethod[op.GRPC] = op
	}
	s.discover(conn, "v1", append(slices.DeleteFunc(slices.Collect(maps.Keys(api.Components.Schemas)), func(name string) bool { return name == "Error" }),
		"cosmos.tx.v1beta1.Service", "cosmos.bank.v1beta1.Query")...)

	for _, version := range []string{"v1", "v1alpha"} {
		services, files := s.discover(conn, version)
		require.Len(s.t, services, 4)
		for _, name := range services {
			service, err := files.FindDescriptorByName(protoreflect.FullName(name))
			require.NoError(s.t, err)
			methods := service.(protoreflect.ServiceDescriptor).Methods()
			for i := range methods.Len() {
				path := "/" + name + "/" + string(methods.Get(i).Name())
				require.Contains(s.t, byMethod, path, "the OpenAPI document lacks it")
				if op := byMethod[path]; op.verb == "get" {
					s.callDynamically(conn, path, methods.Get(i), examples[op.OperationID])
				}
			}
		}
	}
}

func (s stocked) callDynamically(conn *grpc.ClientConn, path string, method protoreflect.MethodDescriptor, e example) {
	fields := map[string]any{}
	for name, value := range e.values {
		if name == "pagination.count_total" {
			fields["pagination"] = map[string]bool{"count_total": true}
		} else {
			fields[name] = value
		}
	}
	req, res := dynamicpb.NewMessage(method.Input()), dynamicpb.NewMessage(method.Output())
	require.NoError(s.t, protojson.Unmarshal([]byte(s.toJSON(fields)), req))
	require.NoError(s.t, conn.Invoke(s.t.Context(), path, req, res), path)
	answer := protojson.MarshalOptions{UseProtoNames: true, EmitUnpopulated: true}.Format(res)
	require.Equal(s.t, e.want, s.parse(answer).text(e.field), path)
}
