/**
 * Each file in stories/ is one feature's part of the upgrade test. A story is a function, named for what it
 * promises, that writes data through `old`, the running release. It returns:
 *
 * - `reads`, which must give the same after the upgrade. Every user's wallet, history, withdrawals, channels,
 *   orders and payment methods are read without being listed.
 * - `finish(app)`, which finishes its open work on today's code, and checks the outcome.
 *
 * A story about something that the first release lacks starts with `if (old.format < 2) return;`.
 */
import { readdir } from "node:fs/promises";
import { readsOf } from "./reads.ts";

const FOLDER = new URL("stories/", import.meta.url);

/** Has the release write every story. No story may depend on another. */
export async function writeStories(old) {
  const written = [];
  for (const file of (await readdir(FOLDER)).sort()) {
    const { stories } = await import(new URL(file, FOLDER).href);
    const feature = file.replace(/\.ts$/, "");
    for (const [promise, write] of Object.entries(stories)) {
      const name = `${feature}: ${promise}`;
      const story = await write(old).catch((cause) => {
        throw new Error(`The release could not write "${name}"`, { cause });
      });
      if (!story) continue;
      const reads = [...old.users.splice(0).flatMap(readsOf), ...story.reads ?? []];
      written.push({ ...story, name, reads: reads.map((read) => ({ ...read, feature, story: name })) });
    }
  }
  return written;
}
