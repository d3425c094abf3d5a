// Command protogen compiles the .proto files and writes the Go code, the TypeScript code and the OpenAPI document.
// scripts/protogen.sh runs it. It stands in for protoc, and builds in a fraction of buf's time.
package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bufbuild/protocompile"
	"github.com/bufbuild/protocompile/linker"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"
	"google.golang.org/protobuf/types/pluginpb"
)

const (
	goModule     = "github.com/wowbridge/wowbridge/"
	documentPath = "app/internal/openapi/openapi.json"
)

var plugins = map[string]string{
	"protoc-gen-gocosmos":     "plugins=grpc,Mgoogle/protobuf/any.proto=github.com/cosmos/gogoproto/types/any",
	"protoc-gen-grpc-gateway": "logtostderr=true,allow_colon_final_segments=true",
}

func main() {
	err := errors.New("usage: protogen PROTO_DIR IMPORTS_DIR OUT_DIR")
	if len(os.Args) == 4 {
		err = run(context.Background(), os.Args[1], os.Args[2], os.Args[3])
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(ctx context.Context, protoDir, importsDir, outDir string) error {
	names, err := fs.Glob(os.DirFS(protoDir), "wowbridge/*/*/*.proto")
	if err != nil {
		return err
	}
	compiler := protocompile.Compiler{
		Resolver:       protocompile.WithStandardImports(&protocompile.SourceResolver{ImportPaths: []string{protoDir, importsDir}}),
		SourceInfoMode: protocompile.SourceInfoStandard,
	}
	files, err := compiler.Compile(ctx, slices.Concat(names, stockFiles)...)
	if err != nil {
		return err
	}
	ours := files[:len(names)]

	packages := map[protoreflect.FullName]linker.Files{}
	for _, file := range ours {
		packages[file.Package()] = append(packages[file.Package()], file)
	}
	for _, members := range packages {
		for plugin, options := range plugins {
			if err := runPlugin(ctx, plugin, newRequest(members, options), outDir); err != nil {
				return fmt.Errorf("%s: %w", plugin, err)
			}
		}
	}
	if err := writeTypeScript(ctx, ours, outDir); err != nil {
		return fmt.Errorf("TypeScript: %w", err)
	}
	document, err := newDocument(ours, files.AsResolver())
	if err != nil {
		return err
	}
	return write(filepath.Join(outDir, documentPath), document)
}

// newRequest asks for the code of some files. It lists each file after those that it imports.
func newRequest(members linker.Files, options string) *pluginpb.CodeGeneratorRequest {
	req := &pluginpb.CodeGeneratorRequest{Parameter: &options}
	var add func(protoreflect.FileDescriptor)
	add = func(file protoreflect.FileDescriptor) {
		if slices.ContainsFunc(req.ProtoFile, func(f *descriptorpb.FileDescriptorProto) bool { return f.GetName() == file.Path() }) {
			return
		}
		for i := range file.Imports().Len() {
			add(file.Imports().Get(i).FileDescriptor)
		}
		req.ProtoFile = append(req.ProtoFile, protodesc.ToFileDescriptorProto(file))
	}
	for _, file := range members {
		add(file)
		req.FileToGenerate = append(req.FileToGenerate, file.Path())
	}
	return req
}

func runPlugin(ctx context.Context, plugin string, req *pluginpb.CodeGeneratorRequest, outDir string) error {
	input, err := proto.MarshalOptions{Deterministic: true}.Marshal(req)
	if err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, plugin) //nolint:gosec // the names are constants
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return err
	}
	var res pluginpb.CodeGeneratorResponse
	if err := proto.Unmarshal(output, &res); err != nil {
		return err
	}
	if res.Error != nil {
		return errors.New(res.GetError())
	}
	for _, file := range res.GetFile() {
		if err := write(filepath.Join(outDir, strings.TrimPrefix(file.GetName(), goModule)), []byte(file.GetContent())); err != nil {
			return err
		}
	}
	return nil
}

func write(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil { //nolint:gosec // the caller names the folder
		return err
	}
	return os.WriteFile(path, content, 0o644) //nolint:gosec // source files are for all to read
}
