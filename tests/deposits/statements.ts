import { ok } from "../support/assert.ts";

export const HEADINGS = "Date,Narration,Debit,Credit";
export const send = (admin, lines, query = "&apply=true") =>
  admin.post(`/admin/statements?source=BANK${query}`, lines.join("\r\n"));

/** Every line of an upload's report, in the order of the file. */
export const linesOf = ({ credits, seen, unassigned }) =>
  [...credits, ...seen, ...unassigned].sort((a, b) => a.line - b.line);
export const verdicts = (report) => linesOf(report).map(({ verdict }) => verdict);

/** A user, new unless one is given, with the `reference` to quote on a bank transfer. */
export async function customer(app, user) {
  user ??= await app.user();
  return Object.assign(user, { reference: ok(await user.get("/wallet/deposit-instructions")).reference });
}
