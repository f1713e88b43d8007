import { ok } from "./assert.ts";
import { newKey, User } from "./user.ts";

export const move = (admin, kind, amount, fields = {}) =>
  admin.post("/admin/treasury/movements", {
    kind,
    amount,
    idempotencyKey: newKey(),
    note: "Slip 114",
    ...fields,
  });

/** Every piece of the journal, as text. */
export async function exportJournal(staff, query) {
  const pieces = [];
  let reply = await staff.get(`/admin/reports/journal?${new URLSearchParams(query)}`);
  for (;;) {
    if (reply.status !== 200) ok(reply);
    pieces.push(reply.text);
    const next = /^<(.+)>; rel="next"$/.exec(reply.headers.get("Link") ?? "")?.[1];
    if (!next) return pieces;
    const [origin, path] = next.split("/api/v1");
    reply = await new User(staff.app, { token: staff.token, origin }).get(path);
  }
}
