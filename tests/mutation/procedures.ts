/** Which procedures count as money procedures, and which tests must catch a fault in them. */
import { readdirSync } from "node:fs";
import { ROOT } from "../support/process.ts";

/** Each feature that decides or posts money, by its schema, and the folders of its own tests. */
export const FEATURES = {
  ledger: ["ledger"],
  wallet: ["wallet"],
  collection: ["collection"],
  disbursement: ["disbursement"],
  orders: ["orders"],
  merchants: ["merchants"],
  deposits: ["deposits"],
  treasury: ["treasury"],
  approvals: ["controls"],
  otp: ["disbursement"],
  transfers: ["transfers"],
  bulk: ["bulk"],
  closing: ["closing"],
};

/** Tests outside those folders that also reach money procedures, by the start of their path. */
const OTHER_TESTS = [
  "books/",
  "channels/",
  "jobs/failures",
  "access/own-account",
  "access/procedures",
  "access/routes",
];

/** Every procedure of those features is a money procedure, unless its name shows that it only does one of these. */
const ONLY_REPORTS = [
  // Shows a record or a list.
  /json$|^(get|list)(_|$)|^(mine|me|detail|payments|queues|with_rows|network|name_items|items_by_id|held_for)$/,
  // Finds one.
  /^(search|described|ids_named|subject_named|find_entry|owners_of_phone)$/,
  // Words or numbers a receipt, a text or an event.
  /^(announce|tell)(_|$)|^(describe|history_details|name_with_phone|explain_unpaid|receipt|receipt_of|reference|entry_uuid)$/,
  // Tells the books' checks or /health what to expect, after the money has moved.
  /^(expected_legs|open_amounts|request_ids|breaches|standing_breaches|oldest_due)$/,
];

/** Read from a migrated database, and not from sql/, so that the mutants are of the code that ships. */
export async function moneyProcedures(sql) {
  const procedures = await sql`
    select nspname as feature, nspname || '.' || proname as name, p.oid::regprocedure::text as signature,
      lanname as language, pg_get_functiondef(p.oid) as definition
    from pg_proc p join pg_namespace n on n.oid = pronamespace join pg_language l on l.oid = prolang
    where nspname = any (${Object.keys(FEATURES)}) and prokind in ('f', 'p') order by signature`;
  return procedures.filter(({ name }) => !ONLY_REPORTS.some((pattern) => pattern.test(name.split(".")[1])));
}

export function testFiles() {
  const starts = [...Object.values(FEATURES).flat().map((folder) => `${folder}/`), ...OTHER_TESTS];
  return readdirSync(`${ROOT}tests`, { recursive: true })
    .filter((file) => file.endsWith(".test.ts") && starts.some((start) => file.startsWith(start)))
    .map((file) => `tests/${file}`).sort();
}
