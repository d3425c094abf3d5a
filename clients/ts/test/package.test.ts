import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";

const source = join(import.meta.dirname, "../..");

test("the packed package imports with only the dependencies that it declares", (t) => {
  const project = mkdtempSync(join(tmpdir(), "wowbridge-client-"));
  t.after(() => rmSync(project, { recursive: true }));
  const run = (program: string, ...args: string[]) => execFileSync(program, args, { cwd: project, encoding: "utf8" }).trim();

  const installed = join(project, "node_modules/@wowbridge/client");
  mkdirSync(installed, { recursive: true });
  run("tar", "-xzf", run("npm", "pack", "--silent", "--ignore-scripts", source), "-C", installed, "--strip-components", "1");
  const manifest = JSON.parse(readFileSync(join(installed, "package.json"), "utf8"));
  for (const name of Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })) {
    const link = join(project, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(source, "node_modules", name), link);
  }

  const program = `
    import { bridge, message, signingOptions } from "@wowbridge/client";
    console.log(signingOptions().registry.encode(message(bridge.MsgCloseBridgeSchema, { bridgeId: 7n })).join());`;
  assert.equal(run(process.execPath, "--input-type=module", "--eval", program), "16,7");
  assert.ok(existsSync(join(installed, manifest.exports["."].types)));
});
