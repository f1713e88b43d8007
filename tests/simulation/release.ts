/** A live DATA_DIR that the latest release has used, for a simulation to start on. */
import { fileURLToPath } from "node:url";
import { succeed } from "../support/process.ts";
import { denoOf, releases, temporaryFolder, unpack } from "../upgrade/release.ts";

const HOST = fileURLToPath(new URL("../upgrade/hosts/simulation.ts", import.meta.url));
const OPERATIONS = 2000;

/**
 * Runs the release's own simulation, and gives its `dataDir` with what upgrade/hosts/simulation.ts wrote about it.
 * The upgrade test's data would not do: it is a sandbox's, and a sandbox refuses the simulation's gateway.
 */
export async function useRelease({ seed, users }) {
  await using cleanUp = new AsyncDisposableStack();
  const { path } = cleanUp.use(await temporaryFolder());
  const root = await unpack(releases.at(-1), path);
  const options = JSON.stringify({ seed, users, operations: OPERATIONS, kills: 0 });
  await succeed([...denoOf(root), "-A", HOST, root, `${path}/data`, options, `${path}/left.json`]);

  const left = JSON.parse(await Deno.readTextFile(`${path}/left.json`));
  const kept = cleanUp.move();
  return { ...left, dataDir: `${path}/data`, [Symbol.asyncDispose]: () => kept.disposeAsync() };
}
