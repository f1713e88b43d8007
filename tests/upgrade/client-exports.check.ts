/** The reader of the client's exports, on a small client that is changed in one way at a time. */
import { assert } from "../support/assert.ts";
import { temporaryFolder } from "../support/folder.ts";
import { clientExports } from "./surface/client.ts";

const CLIENT = `
  declare class Client { private secret; topUp(amount: number, note?: string): void; }
  declare class Failure {}
  export { Failure };
  export type Amount = number;
  export declare function create(): Client;`;

async function exportsOf(declarations) {
  await using folder = await temporaryFolder();
  const manifest = { name: "app", exports: { ".": { types: "./index.d.ts" } } };
  await Deno.writeTextFile(`${folder.path}/package.json`, JSON.stringify(manifest));
  await Deno.writeTextFile(`${folder.path}/index.d.ts`, declarations);
  return clientExports(folder.path);
}

Deno.test("a lost value, type, member or way to call is missed, and nothing else is", async () => {
  const before = await exportsOf(CLIENT);
  for (
    const [from, to, lost] of [
      ["export type", "type", "app: type Amount"],
      ["export { Failure }", "export type { Failure }", "app: value Failure"],
      ["topUp", "private topUp", "app: create().topUp"],
      ["note?", "note", "app: create().topUp with 1 argument"],
      ["private secret;", "withdraw(): void;", undefined],
    ]
  ) {
    const after = await exportsOf(CLIENT.replace(from, to));
    assert.equal(before.find((line) => !after.includes(line)), lost);
  }
});
