/** What a script or a deployment may rely on: tasks, commands and environment variables. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { succeed } from "../../support/process.ts";
import { denoOf } from "../release.ts";

const readJson = (root, file) => JSON.parse(Deno.readTextFileSync(join(root, file)));

export const taskNames = (root) => Object.keys(readJson(root, "deno.json").tasks);

function nodesOf(file) {
  const nodes = [];
  const visit = (node) => void (nodes.push(node), ts.forEachChild(node, visit));
  visit(ts.createSourceFile(file, Deno.readTextFileSync(file), ts.ScriptTarget.Latest, true));
  return nodes;
}

/** The commands that `hazina --help` lists, and that its code names too. Running one would start it. */
export async function commandNames(root) {
  const program = join(root, readJson(root, "package.json").bin.hazina);
  const usage = await succeed([...denoOf(root), "-A", program, "--help"]);
  const named = nodesOf(program).map((node) => ts.isPropertyAssignment(node) ? node.name.text : node.text);
  return [...usage.matchAll(/^ {2}([a-z][\w-]*) /gm)].map(([, name]) => name)
    .filter((name) => named.includes(name));
}

/** The name in `z.object({ NAME: ... })`, `env.NAME` or `Deno.env.get("NAME")`. */
function variableAt(node) {
  const calls = (call, callee) => ts.isCallExpression(call) && call.expression.getText() === callee;
  if (ts.isPropertyAssignment(node) && calls(node.parent.parent, "z.object")) return node.name.text;
  if (ts.isPropertyAccessExpression(node) && node.expression.getText() === "env") return node.name.text;
  if (calls(node, "Deno.env.get")) return node.arguments[0].text;
}

/**
 * Names each variable with its folder. Otherwise one that config.ts no longer reads would still be found in
 * supabase/local, which only passes it on.
 */
export function variableNames(root) {
  return ["functions", "supabase/local", "scripts"].flatMap((folder) => {
    const names = readdirSync(join(root, folder), { recursive: true }).filter((file) => file.endsWith(".ts"))
      .flatMap((file) => nodesOf(join(root, folder, file)).map(variableAt))
      .filter((name) => /^[A-Z][A-Z\d_]+$/.test(name));
    return [...new Set(names)].map((name) => `${name} in ${folder}`);
  });
}
