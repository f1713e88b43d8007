import { BANK_ENV, useApp, walletOf } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refusedAs, tally } from "../support/assert.ts";
import { eventsAbout } from "../support/events.ts";
import { historyOf } from "../support/market.ts";
import { customer, HEADINGS, send, verdicts } from "./statements.ts";

const app = useApp({ env: BANK_ENV });

let amounts = 1000;

/**
 * Uploads each file in turn. In a line, REF stands for a new customer's reference, and SUM for an amount that no
 * other call uses. Gives each file's verdicts, and then how many times the customer was credited.
 */
async function uploads(headings, ...files) {
  const [admin, user, amount] = [await app.admin(), await customer(app), ++amounts];
  const seen = [];
  for (const lines of files) {
    const filled = lines.map((line) => line.replace("REF", user.reference).replace("SUM", amount));
    seen.push(verdicts(ok(await send(admin, [headings, ...filled]))).join());
  }
  return [...seen, await user.balance() / amount];
}

Deno.test("a line is matched with the deposit that is most like it, whatever comes first in the file", async () => {
  const [named, nameless] = ["2026-11-20,CASH DEPOSIT REF,,SUM", "2026-11-20,CASH DEPOSIT,,SUM"];
  assert.deepEqual(await uploads(HEADINGS, [named], [nameless, named]), ["NEW", "NO_REFERENCE,SEEN", 1]);
  assert.deepEqual(await uploads(HEADINGS, [nameless], [named, nameless]), ["NO_REFERENCE", "NEW,SEEN", 1]);
  assert.deepEqual(await uploads(HEADINGS, [nameless], [named]), ["NO_REFERENCE", "MAYBE_REPEATED", 0]);
});

Deno.test("a time tells deposits apart to the second, and the bank's reference joins them across days", async () => {
  const at = (when, reference = "") => `2026-11-${when},REF,,SUM,${reference}`;
  for (
    const [first, second, verdict] of [
      [at("20 14:05:10"), at("20 14:05:50"), "NEW"],
      [at("20 14:05:40"), at("20 14:06"), "SEEN"],
      [at("20 14:05"), at("20 14:06"), "NEW"],
      [at("20", "FT260001"), at("23", "FT260001"), "MAYBE_REPEATED"],
      [at("20", "FT260001"), at("24", "FT260001"), "NEW"],
    ]
  ) assert.equal((await uploads(`${HEADINGS},Reference`, [first], [second]))[1], verdict, second);
  const twice = [at("20", "FT260001"), at("20", "FT260001")];
  assert.deepEqual(await uploads(`${HEADINGS},Reference`, twice, twice), [
    "NEW,MAYBE_REPEATED",
    "SEEN,SEEN",
    1,
  ]);
  assert.deepEqual(await uploads(`${HEADINGS},ID`, [at("20", 1)], [at("20", 7)]), ["NEW", "SEEN", 1]);
  const own = "2026-11-20,Cash,,SUM,REF";
  for (const heading of ["Reference", "Remarks"]) {
    assert.deepEqual(await uploads(`${HEADINGS},${heading}`, [own, own]), ["NEW,NEW", 2]);
  }
});

Deno.test("a line that failed, is in another currency or is described as a debit is not credited", async () => {
  const lines = ["FAILED", "Pending", "REVERSED", "Cleared"].map((status, day) =>
    `2026-11-2${day},REF,,SUM,${status}`
  );
  assert.deepEqual(await uploads(`${HEADINGS},Status`, lines), ["NEW", 1]);
  const admin = await app.admin();
  invalid(await send(admin, [`${HEADINGS},Currency`, "2026-11-20,Cash,,5,USD"]), "line 2", /not shillings/);
  const typed = [
    "Date,Narration,Type,Amount",
    "2026-11-20,Refund,Transfer Out,70000",
    "2026-11-20,Undone,Charge,-50",
  ];
  invalid(await send(admin, typed), "line 2", /not marked as a debit/);
});

Deno.test("a deposit that the same file takes back is left for staff", async () => {
  for (const undone of ["2026-11-21,REVERSAL CHQ REF,SUM,", "2026-11-20,CHQ REF,,-SUM"]) {
    assert.deepEqual(await uploads(HEADINGS, ["2026-11-20,CHQ REF,,SUM", undone]), ["MAYBE_REVERSED", 0]);
  }
  for (
    const other of [
      "2026-11-19,REVERSAL CHQ REF,SUM,",
      "2026-11-21,Paid to REF,SUM,",
      "2026-11-21,REVERSAL REF,5,",
    ]
  ) {
    assert.deepEqual(await uploads(HEADINGS, ["2026-11-20,CHQ REF,,SUM", other]), ["NEW", 1]);
  }
});

Deno.test("a deposit that a later file takes back is a finding, and staff reverse it once", async () => {
  const [admin, user] = [await app.admin(), await customer(app)];
  const [{ depositId }] = ok(await send(admin, [HEADINGS, `2026-11-20,CHQ ${user.reference},,9000`])).credits;
  const { walletId } = await walletOf(user);
  ok(await admin.post("/wallet/withdraw", { walletId, amount: 2000, idempotencyKey: "spent" }));
  ok(await send(admin, [HEADINGS, `2026-11-25,UNPAID CHQ ${user.reference},9000,`]));
  assert.deepEqual(await app.openKinds(depositId), ["DEPOSIT_MAYBE_REVERSED"]);

  const before = await app.systemBalances();
  const reverse = (id) => admin.post(`/admin/deposits/${id}/reverse`, { note: "Bounced" });
  assert.deepEqual(tally(await atOnce(3, () => reverse(depositId))), { OK: 1, ALREADY_REVERSED: 2 });
  has(await app.systemBalances(), { BANK: before.BANK + 9000, LOSSES: before.LOSSES - 2000 });
  assert.deepEqual([(await historyOf(user)).at(-1), (await walletOf(user)).isActive], [[
    "TOPUP_REVERSAL",
    -7000,
  ], false]);
  assert.deepEqual(await eventsAbout(app, depositId), [
    "deposit.credited",
    "finding.opened",
    "deposit.reversed",
  ]);
  assert.deepEqual([await app.openKinds(depositId), await app.breaches()], [[], []]);
  refusedAs(
    await reverse(ok(await send(admin, [HEADINGS, "2026-11-20,Cash,,7"])).unassigned[0].depositId),
    400,
    "NOT_CREDITED",
  );
});

Deno.test("a day of 600 equal deposits can be uploaded again", async () => {
  const lines = Array.from({ length: 600 }, (_, n) => `2026-11-20,Cash from ${n},,SUM`);
  assert.equal((await uploads(HEADINGS, lines, lines))[1], lines.map(() => "SEEN").join());
});

Deno.test("a reversal that finds the wallet empty is all a loss, and staff can read its entries", async () => {
  const [admin, user] = [await app.admin(), await customer(app)];
  const [{ depositId }] = ok(await send(admin, [HEADINGS, `2026-11-20,${user.reference},,800`])).credits;
  ok(
    await admin.post("/wallet/withdraw", {
      walletId: (await walletOf(user)).walletId,
      amount: 800,
      idempotencyKey: "all",
    }),
  );
  ok(await admin.post(`/admin/deposits/${depositId}/reverse`, { note: "Bounced" }));
  const rows = ok(await admin.get("/admin/transactions?size=2")).content;
  assert.deepEqual(rows.map(({ account, amount, referenceId }) => [account, amount, referenceId]), [[
    "BANK",
    800,
    depositId,
  ], ["LOSSES", 800, depositId]]);
});
