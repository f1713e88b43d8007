/** When a statement's line is a deposit that we already have, and who may decide about one. */
import { BANK_ENV, useApp, walletOf } from "../support/app.ts";
import { assert, has, ok, refusedAs } from "../support/assert.ts";

const app = useApp({ env: BANK_ENV });

const referenceOf = async (user) => ok(await user.get("/wallet/deposit-instructions")).reference;

function send(admin, amount, lines, query = "&apply=true") {
  const rows = lines.map(({ time = "", words = "Cash", reference = "", balance = "" }) =>
    `${`2026-03-20 ${time}`.trim()},${words},${amount},${reference},${balance}`
  );
  return admin.post(
    `/admin/statements?source=BANK${query}`,
    ["Date,Narration,Credit,Reference,Balance", ...rows].join("\n"),
  );
}

const linesOf = ({ credits, seen, unassigned }) =>
  [...credits, ...seen, ...unassigned].sort((a, b) => a.line - b.line);
const verdicts = (reply) => linesOf(ok(reply)).map(({ verdict }) => verdict);

Deno.test("a line is the same deposit, another one or a doubt, by its time, words, reference and balance", async () => {
  const [admin, asha, juma] = [
    await app.admin(),
    await referenceOf(await app.user()),
    await referenceOf(await app.user()),
  ];
  const cases = [
    [{ time: "10:15:01" }, { time: "10:15:59" }, "SEEN"],
    [{ time: "10:15" }, { time: "10:16" }, "NO_REFERENCE"],
    [{ time: "10:15" }, {}, "SEEN"],
    [{ words: "Cash at Moshi" }, { words: "Cash" }, "SEEN"],
    [{ words: "Cash" }, { words: "Cash at Moshi" }, "SEEN"],
    [{ words: "Cash" }, { words: "Cheque" }, "NO_REFERENCE"],
    [{ reference: "7" }, { reference: "8" }, "NO_REFERENCE"],
    [{ words: "Cash", reference: "7" }, { words: "Cheque", reference: "7" }, "MAYBE_REPEATED"],
    [
      { words: "Cash", reference: "7", balance: 1 },
      { words: "Cheque", reference: "7", balance: 2 },
      "MAYBE_REPEATED",
    ],
    [{ balance: 1 }, { balance: 2 }, "MAYBE_REPEATED"],
    [{ words: asha, reference: "7" }, { words: juma, reference: "7" }, "NEW"],
    [{ words: `${asha} rent`, balance: 1 }, { words: `${asha} fees`, balance: 1 }, "MAYBE_REPEATED"],
    [{ words: `${asha} rent`, balance: 1 }, { words: `${asha} fees`, balance: 2 }, "NEW"],
  ];
  for (const [index, [known, line, verdict]] of cases.entries()) {
    ok(await send(admin, 100 + index, [known]));
    assert.deepEqual(
      verdicts(await send(admin, 100 + index, [line], "")),
      [verdict],
      JSON.stringify([known, line]),
    );
  }
});

Deno.test("a line that is the same as a deposit claims it before one that is only like it", async () => {
  const admin = await app.admin();
  const [{ depositId }] = linesOf(ok(await send(admin, 200, [{ balance: 1 }])));
  ok(await send(admin, 201, [{ balance: 2 }]));
  const shown = linesOf(ok(await send(admin, 200, [{ balance: 2 }, { balance: 1 }], "")));
  assert.deepEqual(shown.map((line) => [line.verdict, line.depositId]), [["NO_REFERENCE", null], [
    "SEEN",
    depositId,
  ]]);
});

Deno.test("only a super admin sends a statement or decides a line, and deciding one leaves the others", async () => {
  const [admin, staff, user] = [await app.admin(), await app.admin("STAFF_ADMIN"), await app.user()];
  const report = ok(await send(admin, 300, [{}, {}, {}]));
  const [assigned, dismissed, left] = report.unassigned;
  const decide = (by, { depositId }, verb) =>
    by.post(`/admin/deposits/${depositId}/${verb}`, { userId: user.id, note: "Slip seen" });
  for (
    const reply of [
      await send(staff, 300, [{}]),
      await decide(staff, assigned, "assign"),
      await decide(staff, assigned, "dismiss"),
    ]
  ) {
    refusedAs(reply, 403, "FORBIDDEN");
  }
  has(ok(await decide(admin, assigned, "assign")), { depositId: assigned.depositId, status: "CREDITED" });
  has(ok(await decide(admin, dismissed, "dismiss")), { depositId: dismissed.depositId, status: "DISMISSED" });
  const waiting = ok(await admin.get("/admin/deposits?status=UNASSIGNED")).content.filter(({ amount }) =>
    amount === 300
  );
  assert.deepEqual([report.total, waiting.map(({ depositId }) => depositId)], [0, [left.depositId]]);
});

Deno.test("with approvals on, one large deposit waits, and a statement that credits nothing never does", async () => {
  const [admin, words] = [await app.admin(), await referenceOf(await app.user())];
  ok(await send(admin, 400, [{ words }]));
  await app.settings({ approvalThreshold: 400 });
  assert.equal((await send(admin, 401, [{ words }])).status, 202);
  assert.deepEqual(verdicts(await send(admin, 402, [{}])), ["NO_REFERENCE"]);
});

Deno.test("a frozen wallet is not told where to send money", async () => {
  const user = await app.user();
  ok(await user.put(`/wallet/${(await walletOf(user)).walletId}/deactivate?reason=Lost`));
  refusedAs(await user.get("/wallet/deposit-instructions"), 400, "WALLET_INACTIVE");
});
