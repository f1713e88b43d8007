/** The ledger's chain of hashes, worked out from its bare rows. It trusts none of the database's own functions. */
import { createHash } from "node:crypto";
import type { Sql } from "postgres";
import { z } from "zod";

const POSTINGS_PER_READ = 5000;

const Posting = z.object({
  id: z.coerce.bigint(),
  subject_id: z.string(),
  cause: z.string(),
  description: z.string(),
});
const Entry = z.tuple([z.coerce.bigint()], z.string().nullable());

/** The chain's value after one posting. */
export interface Link {
  postingId: bigint;
  hash: string;
}

/** The lines of the postings after `after` and up to `until`, in order. docs/controls.md gives their format. */
async function readLines(sql: Sql, after: bigint, until: bigint): Promise<[bigint, string][]> {
  const postings = await sql`select * from ledger.postings where id > ${`${after}`} and id <= ${`${until}`}`;
  const entries = await sql`
    select posting_id, id::text, account_id::text, trunc(extract(epoch from created_at) * 1000000)::text, sequence::text,
      type::text, amount::text, balance_after::text
    from ledger.entries e where posting_id > ${`${after}`} and posting_id <= ${`${until}`} order by e.id`
    .values();

  const lines = new Map<bigint, string>();
  for (const { id, subject_id, cause, description } of Posting.array().parse(postings)) {
    lines.set(id, [id, subject_id, JSON.stringify(cause), JSON.stringify(description)].join("|"));
  }
  for (const [id, ...fields] of Entry.array().parse(entries)) {
    lines.set(id, `${lines.get(id) ?? `${id}|||`}|${fields.join(",")}`);
  }
  return [...lines].sort(([a], [b]) => Number(a - b));
}

/** Every link, from the first posting to `lastId`. */
export async function* links(sql: Sql, lastId: bigint): AsyncGenerator<Link> {
  let hash = new Uint8Array();
  for (let after = -(2n ** 63n); after < lastId;) {
    const [{ id }] = await sql`
      select id from ledger.postings where id > ${`${after}`} and id <= ${`${lastId}`}
      order by id offset ${POSTINGS_PER_READ - 1} limit 1`.then((rows) =>
      rows.length ? rows : [{ id: lastId }]
    );
    const until = z.coerce.bigint().parse(id);
    for (const [postingId, line] of await readLines(sql, after, until)) {
      const digest = createHash("sha256").update(hash).update(line).digest();
      hash = new Uint8Array(digest);
      yield { postingId, hash: digest.toString("hex") };
    }
    after = until;
  }
}
