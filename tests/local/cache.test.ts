/** The cache that holds the tests' template database. Each test here has a cache of its own. */
import { existsSync, readdirSync } from "node:fs";
import { dirname } from "node:path";
import { assert, atOnce, sleep } from "../support/assert.ts";
import { cached } from "../support/cache.ts";
import { temporaryFolder } from "../support/folder.ts";

async function makeFolder(path) {
  await Deno.mkdir(path);
  await Deno.writeTextFile(`${path}/file`, "");
}

/** Sets the one source file to `version`, and asks for what is made from it. */
function ask({ path }, version, make = makeFolder, name = "thing") {
  Deno.writeTextFileSync(`${path}/source`, version);
  return cached({ name, sources: [`${path}/source`], make, cache: `${path}/cache` });
}

function lastUsed(entry, daysAgo) {
  const then = new Date(Date.now() - daysAgo * 86_400_000);
  return Deno.utime(entry, then, then);
}

Deno.test("a thing is made once for each version of its sources, however many ask at once", async () => {
  await using folder = await temporaryFolder();
  let made = 0;
  const slowly = (path) => (made++, sleep(50).then(() => makeFolder(path)));
  const [first, ...others] = await atOnce(4, () => ask(folder, "one", slowly));
  assert.deepEqual([made, others], [1, [first, first, first]]);
  assert.notEqual(await ask(folder, "two"), first);
  assert.equal(await ask(folder, "one", assert.fail), first);
});

Deno.test("a version goes after a week without use, and nothing else does", async () => {
  await using folder = await temporaryFolder();
  const entries = [
    await ask(folder, "unused"),
    await ask(folder, "unused file", (path) => Deno.writeTextFile(path, "")),
    await ask(folder, "used again"),
    await ask(folder, "unused", makeFolder, "another thing"),
  ];
  const recent = await ask(folder, "recent");
  for (const entry of entries) await lastUsed(entry, 8);
  await lastUsed(recent, 6);

  await ask(folder, "used again", assert.fail);
  assert.deepEqual([...entries, recent].map((entry) => existsSync(entry)), [false, false, true, true, true]);
});

Deno.test("what is left half made is never given out, and goes after a week too", async () => {
  await using folder = await temporaryFolder();
  let draft;
  async function stopHalfWay(path) {
    await Deno.mkdir(draft = path);
    throw new Error("Stopped");
  }
  await assert.rejects(ask(folder, "one", stopHalfWay), /Stopped/);
  await lastUsed(draft, 8);

  const entry = await ask(folder, "one");
  assert(existsSync(`${entry}/file`));
  assert.equal(readdirSync(dirname(entry)).length, 1);
});
