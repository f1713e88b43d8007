import { ok } from "../support/assert.ts";

export const HEADINGS = "Date,Narration,Debit,Credit";
export const send = (admin, lines, query = "&apply=true") =>
  admin.post(`/admin/statements?source=BANK${query}`, lines.join("\r\n"));
export const verdicts = ({ credits, seen, unassigned }) =>
  [...credits, ...seen, ...unassigned].sort((a, b) => a.line - b.line).map(({ verdict }) => verdict);

export async function customer(app, user) {
  user ??= await app.user();
  return Object.assign(user, { reference: ok(await user.get("/wallet/deposit-instructions")).reference });
}
