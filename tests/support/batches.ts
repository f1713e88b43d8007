import { assert, ok } from "./assert.ts";
import { newKey, newPhone } from "./user.ts";

export const BULK = "/api/payments/bulk";

/** A verified merchant whose wallet holds this much. */
export async function merchantWith(app, amount, attributes) {
  const merchant = await app.user({ app_metadata: { merchant: { name: "Duka Bora" } }, ...attributes });
  await app.sql`select merchants.enter(${merchant.id})`;
  await app.sql`update merchants.merchants set status = 'verified' where user_id = ${merchant.id}`;
  const missing = amount - await merchant.balance();
  const { walletId } = ok(await merchant.get("/wallet/my-wallet"));
  const body = { walletId, amount: Math.abs(missing), idempotencyKey: newKey() };
  if (missing) ok(await (await app.admin()).post(missing > 0 ? "/wallet/topup" : "/wallet/withdraw", body));
  return merchant;
}

/** Each row pays 10,000 to a new number, unless it says otherwise. */
export const rowsOf = (rows) =>
  rows.map((row) => ({ msisdn: newPhone(), amount: 10_000, name: "Asha", ...row }));

export const sendBatch = (merchant, rows, { key = newKey(), query = "" } = {}) =>
  merchant.post(BULK + query, { payments: rowsOf(rows) }, { "Idempotency-Key": key });

/** The merchant API's replies have no envelope. */
export function bodyOf(reply) {
  assert.equal(reply.status, 200, reply.text);
  return reply.body;
}

export const readBatch = async (merchant, { batchId }) => bodyOf(await merchant.get(`${BULK}/${batchId}`));
