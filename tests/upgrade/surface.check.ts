/** A program that was written against a release keeps working. */
import { fileURLToPath } from "node:url";
import { assert } from "../support/assert.ts";
import { ROOT, succeed } from "../support/process.ts";
import { isOnlyMoreExact, RETIRED_REFUSALS } from "./corrections.ts";
import { denoOf, nameOf, releases, temporaryFolder, unpack } from "./release.ts";
import { clientExports, schemaNames } from "./surface/client.ts";
import { routeBreaks } from "./surface/routes.ts";
import { commandNames, taskNames, variableNames } from "./surface/tools.ts";

/** What may be added to, and never taken from. */
const LISTS = {
  "client export": clientExports,
  "name in Schemas": schemaNames,
  "task": taskNames,
  "`hazina` command": commandNames,
  "environment variable": variableNames,
};

async function describe(root, file) {
  const host = fileURLToPath(new URL("hosts/describe.ts", import.meta.url));
  await succeed([...denoOf(root), "-A", host, root, file]);
  return JSON.parse(await Deno.readTextFile(file));
}

function assertNone(heading, problems) {
  assert(problems.length === 0, [heading, ...problems].join("\n  "));
}

function missing(from, names) {
  assert(names.length > 0, "The list is empty, so this check no longer finds the names");
  return names.filter((name) => !from.includes(name));
}

for (const release of releases) {
  Deno.test(`a program written against ${nameOf(release)} keeps working`, async (t) => {
    await using folder = await temporaryFolder();
    const root = await unpack(release, folder.path);
    const was = await describe(root, `${folder.path}/was.json`);
    const now = await describe(ROOT, `${folder.path}/now.json`);

    await t.step("every route takes what it took, and gives what it gave", () => {
      const breaks = routeBreaks(was.document, now.document).filter((line) =>
        !isOnlyMoreExact(line, release)
      );
      assertNone("These would break a caller:", breaks.filter((line) => !RETIRED_REFUSALS.includes(line)));
    });
    for (const [kind, list] of Object.entries(LISTS)) {
      await t.step(`no ${kind} is gone`, async () => {
        assertNone("These are gone:", missing(await list(ROOT), await list(root)));
      });
    }
    await t.step("no environment variable is newly required", () => {
      assertNone("These are newly required:", missing(was.required, now.required));
    });
  });
}
