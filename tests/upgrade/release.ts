/** A release's own code, taken out of git. */
import { RELEASES } from "../../scripts/releases.ts";
import { assert } from "../support/assert.ts";
import { run, succeed } from "../support/process.ts";

export { temporaryFolder } from "../support/folder.ts";

const rehearsed = Deno.env.get("NEXT_RELEASE");

/** `NEXT_RELEASE=HEAD` checks that commit instead, as if it had been released. */
export const releases = rehearsed ? [{ format: RELEASES.at(-1).format + 1, commit: rehearsed }] : RELEASES;

export const nameOf = ({ format, commit }) => `release ${format} (${commit.slice(0, 7)})`;

/** Gives the folder that now holds the release. */
export async function unpack(release, parent) {
  const { code } = await run(["git", "cat-file", "-e", `${release.commit}^{commit}`]);
  assert(
    code === 0,
    `This clone does not have ${nameOf(release)}. If it is shallow, run: git fetch --unshallow`,
  );
  const root = `${parent}/release`;
  await Deno.mkdir(root);
  await succeed(["git", "archive", "--output", `${root}.tar`, release.commit]);
  await succeed(["tar", "-xf", `${root}.tar`, "-C", root]);
  return root;
}

/** The start of a command that runs a script on the libraries that the code in `root` has pinned. */
export const denoOf = (root) => [Deno.execPath(), "run", "--quiet", "--config", `${root}/deno.json`];
