/**
 * `deno task verify [SEAL]` works out the ledger's chain of hashes outside the database. It compares that with the
 * seals that the database holds, and with SEAL, one that was kept elsewhere.
 */
import type { Sql } from "postgres";
import { z } from "zod";
import { unspaced } from "../../functions/_shared/typed.ts";
import { connectToDeployment } from "../connect.ts";
import { type Link, links } from "./chain.ts";

const REPORT_EVERY_MS = 2000;

const Stored = z.object({ postingId: z.coerce.bigint(), hash: z.string() }).array();

function readSeal(typed: string): Link {
  const [, postingId, hash] = /^(\d{1,18}):([\da-f]{64})$/.exec(unspaced(typed).toLowerCase()) ?? [];
  if (!hash) {
    throw new Error("A seal is a posting's id, a colon and 64 hex digits, as GET /admin/books shows it.");
  }
  return { postingId: BigInt(postingId), hash };
}

/** Gives what to say if all is well, and throws if it is not. */
async function verify(sql: Sql, kept?: Link): Promise<string> {
  const stored = Stored.parse(
    await sql`select posting_id as "postingId", encode(hash, 'hex') as hash from seals.seals order by 1`,
  );
  const seals = [...stored, ...kept ? [kept] : []].sort((a, b) => Number(a.postingId - b.postingId));
  const last = seals.at(-1);
  if (!last) return "Nothing has been sealed yet.";

  let [passed, count, reportedAt] = [0, 0, 0];
  for await (const { postingId, hash } of links(sql, last.postingId)) {
    count++;
    while (seals[passed]?.postingId === postingId && seals[passed].hash === hash) passed++;
    if (seals[passed]?.postingId <= postingId) break;
    if (Date.now() - reportedAt >= REPORT_EVERY_MS) {
      console.error(`At posting ${postingId} of ${last.postingId} (${postingId * 100n / last.postingId}%)`);
      reportedAt = Date.now();
    }
  }

  const broken = seals.at(passed);
  if (!broken) {
    return `The ledger is intact: ${count} postings, up to the seal ${last.postingId}:${last.hash}.` +
      (kept ? " Your seal matches." : "");
  }
  throw new Error(
    broken === kept
      ? `LEDGER_ALTERED: postings 1 to ${kept.postingId} do not give your seal. The ledger and its own seals were ` +
        "both rewritten, or the seal is from another database."
      : `LEDGER_ALTERED: a row of postings ${
        (seals[passed - 1]?.postingId ?? 0n) + 1n
      } to ${broken.postingId} was ` +
        "changed, added or removed after it was sealed.",
  );
}

try {
  const [typed, ...extra] = Deno.args.filter((argument) => argument !== "--end-with-launcher");
  if (extra.length > 0) throw new Error("Usage: deno task verify [SEAL]");
  const kept = typed === undefined ? undefined : readSeal(typed);
  console.log(await verify(await connectToDeployment(), kept));
  Deno.exit(0);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  Deno.exit(1);
}
