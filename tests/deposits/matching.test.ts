/** When a statement's line is a deposit that we already have, and who may decide about one. */
import { BANK_ENV, useApp } from "../support/app.ts";
import { assert, has, ok, refusedAs } from "../support/assert.ts";
import { isFree, waitsForRow } from "../support/locks.ts";
import { freeze } from "../support/wallets.ts";
import { HEADINGS, linesOf, send as sendFile } from "./statements.ts";

const app = useApp({ env: BANK_ENV });

const referenceOf = async (user) => ok(await user.get("/wallet/deposit-instructions")).reference;

function send(admin, amount, lines, query = "&apply=true") {
  const rows = lines.map((
    { day = "03-20", time = "", words = "Cash", reference = "", balance = "", isDebit },
  ) =>
    [`2026-${day} ${time}`.trim(), words, isDebit ? `${amount},` : `,${amount}`, reference, balance].join()
  );
  return sendFile(admin, [`${HEADINGS},Reference,Balance`, ...rows], query);
}

const verdicts = (reply) => linesOf(ok(reply)).map(({ verdict }) => verdict);

Deno.test("a line is the same deposit, another one or a doubt, by its time, words, reference and balance", async () => {
  const [admin, asha, juma] = [
    await app.admin(),
    await referenceOf(await app.user()),
    await referenceOf(await app.user()),
  ];
  const cases = [
    [{ time: "10:15:01" }, { time: "10:15:01" }, "SEEN"],
    [{ time: "10:15:01" }, { time: "10:15:02" }, "NO_REFERENCE"],
    [{ time: "10:15" }, { time: "10:15:59" }, "SEEN"],
    [{ time: "10:15:01" }, { time: "10:15" }, "SEEN"],
    [{ time: "10:15" }, { time: "10:16:01" }, "NO_REFERENCE"],
    [{ time: "10:15", reference: "7" }, { time: "10:16", reference: "7" }, "MAYBE_REPEATED"],
    ...["03-17", "03-19", "03-21", "03-23"].map((
      day,
    ) => [{ reference: "123456", time: "23:59" }, { day, reference: "123456" }, "MAYBE_REPEATED"]),
    [{ reference: "123456" }, { day: "03-23", reference: "123456" }, "MAYBE_REPEATED"],
    ...["03-16", "03-24"].map((
      day,
    ) => [{ reference: "123456" }, { day, reference: "123456" }, "NO_REFERENCE"]),
    [{ reference: "12345" }, { day: "03-21", reference: "12345" }, "NO_REFERENCE"],
    [{ words: "Cash", reference: asha }, { words: "Cash" }, "MAYBE_REPEATED"],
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

Deno.test("the same words claim a deposit before words that were cut short, and a far day claims none", async () => {
  const admin = await app.admin();
  ok(await send(admin, 210, [{ words: "Cash at Moshi", reference: "123456" }]));
  const lines = [
    { day: "03-16", reference: "123456" },
    { day: "03-24", reference: "123456", balance: 1 },
  ];
  assert.deepEqual(verdicts(await send(admin, 210, lines, "")), ["NO_REFERENCE", "NO_REFERENCE"]);
  assert.deepEqual(verdicts(await send(admin, 210, [{ words: "Cash" }, { words: "Cash at Moshi" }], "")), [
    "NO_REFERENCE",
    "SEEN",
  ]);
});

Deno.test("a bank's reference of six characters that comes twice in a file is a doubt, and a shorter one is not", async () => {
  const admin = await app.admin();
  for (const [reference, second] of [["123456", "MAYBE_REPEATED"], ["12345", "NO_REFERENCE"]]) {
    assert.deepEqual(verdicts(await send(admin, 220, [{ reference }, { reference }], "")), [
      "NO_REFERENCE",
      second,
    ]);
  }
});

Deno.test("a debit may undo a deposit for 60 days, if it names the same person or has the bank's reference", async () => {
  const [admin, asha, juma] = [
    await app.admin(),
    await referenceOf(await app.user()),
    await referenceOf(await app.user()),
  ];
  const cases = [
    [{ day: "03-20", words: `Reversal ${asha}` }, true],
    [{ day: "05-19", words: `Reversal ${asha}` }, true],
    [{ day: "05-20", words: `Reversal ${asha}` }, false],
    [{ words: "Reversal", reference: "7" }, true],
    [{ words: "Reversal", reference: "8" }, false],
    [{ words: `Reversal ${juma}` }, false],
  ];
  for (const [index, [debit, isUndone]] of cases.entries()) {
    const [{ depositId }] = ok(await send(admin, 500 + index, [{ words: asha, reference: "7" }])).credits;
    ok(await send(admin, 500 + index, [{ ...debit, isDebit: true }]));
    assert.deepEqual(
      await app.findings(depositId),
      isUndone ? ["DEPOSIT_MAYBE_REVERSED"] : [],
      JSON.stringify(debit),
    );
  }
});

Deno.test("reversing a deposit is a super admin's decision about that one alone, and ends the doubt about it", async () => {
  const [admin, staff, user] = [await app.admin(), await app.admin("STAFF_ADMIN"), await app.user()];
  const words = await referenceOf(user);
  const [reversed, kept] = ok(await send(admin, 600, [{ words }, { words, day: "03-22" }])).credits;
  const reverse = (by, { depositId }) => by.post(`/admin/deposits/${depositId}/reverse`, { note: "Bounced" });
  refusedAs(await reverse(staff, reversed), 403, "FORBIDDEN");
  has(ok(await reverse(admin, reversed)), { depositId: reversed.depositId });
  ok(await send(admin, 600, [{ words: `Reversal ${words}`, day: "03-21", isDebit: true }]));
  assert.deepEqual([await user.balance(), await app.findings(reversed.depositId)], [600, []]);
  await app.settings({ approvalThreshold: 1 });
  assert.equal((await reverse(admin, kept)).status, 202);
});

Deno.test("an admin does not approve a statement that credits them", async () => {
  const [asker, second] = [await app.admin(), await app.admin()];
  await app.settings({ approvalThreshold: 1 });
  const { approvalId } = (await send(asker, 700, [{ words: await referenceOf(second) }])).body.data;
  refusedAs(await second.post(`/admin/approvals/${approvalId}/approve`), 403, "OWN_ACCOUNT");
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
  await freeze(user);
  refusedAs(await user.get("/wallet/deposit-instructions"), 400, "WALLET_INACTIVE");
});

Deno.test("a deposit is claimed by the line with its balance restated, before one that names somebody else or has another time", async () => {
  const [admin, words] = [await app.admin(), await referenceOf(await app.user())];
  const known = { time: "10:15", reference: "7", balance: 1 };
  const weaker = [{ ...known, time: "11:00" }, { ...known, words: `Cash ${words}` }];
  const stronger = [{ ...known, balance: 2 }, { ...known, words: "Cheque" }];
  let amount = 800;
  for (const [first, unclaimed] of [[weaker[0], "NO_REFERENCE"], [weaker[1], "NEW"]]) {
    for (const second of stronger) {
      ok(await send(admin, ++amount, [known]));
      assert.deepEqual(verdicts(await send(admin, amount, [first, second], "")), [
        unclaimed,
        "MAYBE_REPEATED",
      ]);
    }
  }
});

Deno.test("of equal lines the first claims a deposit, and of equal deposits the oldest is claimed", async () => {
  const admin = await app.admin();
  const [{ depositId }] = linesOf(ok(await send(admin, 900, [{}])));
  assert.deepEqual(verdicts(await send(admin, 900, [{}, {}])), ["SEEN", "NO_REFERENCE"]);
  assert.equal(linesOf(ok(await send(admin, 900, [{}], "")))[0].depositId, depositId);
});

Deno.test("a debit casts no doubt on a deposit that was never credited, or on one of another amount", async () => {
  const [admin, words] = [await app.admin(), await referenceOf(await app.user())];
  const [unassigned] = linesOf(ok(await send(admin, 910, [{ reference: "7" }])));
  const [credited] = linesOf(ok(await send(admin, 911, [{ words, reference: "7" }])));
  ok(await send(admin, 910, [{ words: `Reversal ${words}`, reference: "7", isDebit: true }]));
  assert.deepEqual([await app.findings(unassigned.depositId), await app.findings(credited.depositId)], [
    [],
    [],
  ]);
});

Deno.test("a statement waits for the accounts that it credits, in order, and for no other", async () => {
  const [admin, older, newer] = [await app.admin(), await app.funded(), await app.funded()];
  const lines = [{ words: await referenceOf(newer) }, { words: await referenceOf(older) }];
  const [{ id }] = await app.sql`select id from ledger.accounts where owner_id = ${newer.id}`;
  const upload = () => send(admin, 920, lines).then(ok);
  const isNewerFree = () => isFree(app, "ledger.accounts", id);
  assert(await waitsForRow(app, "ledger.accounts", { owner_id: older.id }, upload, isNewerFree));
  assert.equal(await waitsForRow(app, "ledger.accounts", { id }, upload), false);
});
