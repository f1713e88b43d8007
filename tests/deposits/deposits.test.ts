import { BANK_ENV, startSandbox, useApp } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refusedAs, tally } from "../support/assert.ts";
import { eventsAbout } from "../support/events.ts";
import { freeze } from "../support/wallets.ts";
import { customer, HEADINGS, send, verdicts } from "./statements.ts";

const app = useApp({ env: BANK_ENV });

Deno.test("without a bank account, bank transfers are off", async () => {
  await using plain = await startSandbox();
  const admin = await plain.admin();
  refusedAs(await admin.get("/wallet/deposit-instructions"), 404, "BANK_TRANSFERS_OFF");
  refusedAs(await send(admin, [HEADINGS]), 404, "BANK_TRANSFERS_OFF");
});

Deno.test("a reference never changes, and no slip of one character or swap of two makes another", async () => {
  const user = await app.user();
  const replies = await atOnce(4, async () => ok(await user.get("/wallet/deposit-instructions")));
  has(replies[0], { bankName: "CRDB Bank", accountName: "Hazina Trust", accountNumber: "0150000000000" });
  assert.equal(new Set(replies.map(({ reference }) => reference)).size, 1);

  const ALPHABET = "34679ACDEFGHJKMNPQRTWXY";
  const isSound = (characters) =>
    characters.reduce((sum, each, at) => sum + ALPHABET.indexOf(each) * (at < 7 ? at + 2 : 22), 0) % 23 === 0;
  for (
    const [reference] of await app.sql`select deposits.new_reference() from generate_series(1, 50)`.values()
  ) {
    assert.match(reference, new RegExp(`^HZ[${ALPHABET}]{8}$`));
    const right = [...reference.slice(2)];
    const slips = right.flatMap((
      each,
      at,
    ) => [
      ...[...ALPHABET].map((other) => right.with(at, other)),
      right.with(at, right[(at + 1) % 8]).with((at + 1) % 8, each),
    ]);
    assert.deepEqual([...new Set(slips.filter(isSound).map((slip) => slip.join("")))], [reference.slice(2)]);
  }
});

Deno.test("a statement is shown first, and then credits each reference in any case or spacing, and no debit", async () => {
  const [admin, user, other] = [await app.admin(), await customer(app), await customer(app)];
  const { reference } = user;
  await freeze(user);
  await app.settings({ maxBalance: 1 });
  const file = [
    "Statement of account",
    HEADINGS,
    `20/11/2026,FT26 ${reference.toLowerCase()} rent,,"10,000.50"`,
    `20/11/2026,TRF/${[...reference].join(" ")}/DSM,,2000`,
    `20/11/2026,x${reference.slice(0, 5)}-${reference.slice(5)}77,,300`,
    `20/11/2026,Refund to ${reference},5000,`,
    `20/11/2026,Reversed charge ${reference},-40,`,
    `20/11/2026,${reference} or ${other.reference},,7`,
    `20/11/2026,${reference.slice(0, -1)},,8`,
  ];
  const shown = ok(await send(admin, file, ""));
  assert.deepEqual([shown.total, verdicts(shown), await user.balance()], [12_300.5, [
    "NEW",
    "NEW",
    "NEW",
    "NO_REFERENCE",
    "NO_REFERENCE",
  ], 0]);
  const bank = (await app.systemBalances()).BANK;

  const { credits } = ok(await send(admin, file));
  assert.deepEqual([await user.balance(), (await app.systemBalances()).BANK, await app.breaches()], [
    12_300.5,
    bank - 12_300.5,
    [],
  ]);
  assert.match((await app.textsTo(user))[0], /^Your bank transfer of/);
  assert.deepEqual(await eventsAbout(app, credits[0].depositId), ["deposit.credited"]);
  assert.equal(ok(await admin.get(`/admin/search?q=${reference.toLowerCase()}`))[0].id, user.id);
});

Deno.test("however a statement marks its debits, none is read as a deposit", async () => {
  const [admin, user] = [await app.admin(), await customer(app)];
  const layouts = [["Amount", "100", "-9000"], ["Amount", "100", "(9000)"], ["Amount", "100 CR", "9000 DR"], [
    "Amount,Type",
    "100,Credit",
    "9000,Debit",
  ]];
  for (const [day, [headings, credit, debit]] of layouts.entries()) {
    ok(
      await send(admin, [
        `Date,Description,${headings}`,
        ...[credit, debit].map((cells) => `2026-10-2${day},${user.reference},${cells}`),
      ]),
    );
  }
  assert.equal(await user.balance(), 400);

  const unmarked = ["Date,Description,Amount", `2026-10-29,${user.reference},500`];
  invalid(await send(admin, unmarked), "amountColumn", /add creditColumn=3/);
  assert.equal(ok(await send(admin, unmarked, "&creditColumn=3")).total, 500);
  invalid(
    await send(admin, [HEADINGS, `2026-10-29,${user.reference},,5`, `,${user.reference},,6`]),
    "line 3",
    /Date is blank/,
  );
});

Deno.test("overlapping statements credit no line twice, and two equal deposits in a day both", async () => {
  const [admin, user] = [await app.admin(), await customer(app)];
  const line = (day) => `2026-09-${day},Cash ${user.reference},,1000`;
  assert.deepEqual(verdicts(ok(await send(admin, [HEADINGS, line(13), line(14)]))), ["NEW", "NEW"]);
  assert.deepEqual(verdicts(ok(await send(admin, [HEADINGS, line(15), line(14), line(14)]))), [
    "NEW",
    "SEEN",
    "NEW",
  ]);
  const resaved = [
    "Tarehe;Maelezo;Credit;Balance",
    ...[14, 14, 15].map((day, n) => `${day}/09/2026;CASH  ${user.reference} BRANCH;1.000,00;${n + 1}`),
  ];
  assert.deepEqual([verdicts(ok(await send(admin, resaved))), await user.balance()], [[
    "SEEN",
    "SEEN",
    "SEEN",
  ], 4000]);
});

Deno.test("an equal deposit in a later statement is new if the bank's reference says so, and left for staff if only the balance does", async () => {
  const [admin, user] = [await app.admin(), await customer(app)];
  const one = async (reference, balance) =>
    verdicts(
      ok(
        await send(admin, [
          `${HEADINGS},Reference,Balance`,
          `2026-08-20,${user.reference},,1000,${reference},${balance}`,
        ]),
      ),
    )[0];
  const seen = [
    await one("0071", 1000),
    await one("71", 1000),
    await one("72", 2000),
    await one("72", 9000),
    await one("72", 9000),
  ];
  assert.deepEqual([seen, await user.balance()], [["NEW", "SEEN", "NEW", "MAYBE_REPEATED", "SEEN"], 2000]);
});

Deno.test("one statement uploaded several times at once is credited once", async () => {
  const [admins, users] = [await atOnce(2, () => app.admin()), await atOnce(3, () => customer(app))];
  const lines = users.flatMap(({ reference }) => Array(2).fill(`2026-07-20,${reference},,500`));
  const reports = await atOnce(
    4,
    async (n) => ok(await send(admins[n % 2], [HEADINGS, ...n < 2 ? lines : lines.toReversed()])),
  );
  assert.deepEqual([reports.map(({ total }) => total).sort(), await atOnce(3, (n) => users[n].balance())], [[
    0,
    0,
    0,
    3000,
  ], [1000, 1000, 1000]]);
});

Deno.test("staff assign a line that names nobody, once, and never to themselves", async () => {
  const [admin, second, user] = [await customer(app, await app.admin()), await app.admin(), await app.user()];
  const file = [
    HEADINGS,
    "2026-06-20,Cash deposit,,700",
    `2026-06-20,${admin.reference},,900`,
    "2026-06-20,Selcom settlement,,5",
  ];
  const [nameless, own, settlement] = ok(await send(admin, file)).unassigned;
  const decide = (by, { depositId }, verb, to = user) =>
    by.post(`/admin/deposits/${depositId}/${verb}`, { userId: to.id, note: "Slip seen" });

  assert.equal(own.verdict, "OWN_ACCOUNT");
  refusedAs(await decide(admin, own, "assign"), 403, "OWN_ACCOUNT");
  refusedAs(await decide(admin, nameless, "assign", admin), 403, "OWN_ACCOUNT");
  assert.deepEqual(tally(await atOnce(3, () => decide(admin, nameless, "assign"))), {
    OK: 1,
    ALREADY_CREDITED: 2,
  });
  ok(await decide(second, own, "assign", admin));
  assert.equal(ok(await decide(admin, settlement, "dismiss")).status, "DISMISSED");
  assert.deepEqual([verdicts(ok(await send(second, file))), await user.balance(), await admin.balance()], [
    ["SEEN", "SEEN", "SEEN"],
    700,
    900,
  ]);
});

Deno.test("with approvals on, a statement's total waits for a second super admin", async () => {
  const [admin, second, user] = [await app.admin(), await app.admin(), await customer(app)];
  await app.settings({ approvalThreshold: 10_000 });
  const file = [HEADINGS, ...[20, 21].map((day) => `2026-05-${day},${user.reference},,5000`)];
  assert.equal(ok(await send(admin, file, "")).total, 10_000);
  const waiting = await send(admin, file);
  assert.deepEqual([waiting.status, waiting.body.data.amount, await user.balance()], [202, 10_000, 0]);
  ok(await second.post(`/admin/approvals/${waiting.body.data.approvalId}/approve`));
  assert.deepEqual([ok(await send(admin, file)).total, await user.balance()], [0, 10_000]);
});

Deno.test("2,000 deposits go in one statement, and more are refused with the cause", async () => {
  const [admin, user] = [await app.admin(), await customer(app)];
  const lines = Array.from(
    { length: 2001 },
    (_, n) => `2026-04-${13 + n % 15},${user.reference} ${n},,${1 + n % 40}`,
  );
  invalid(await send(admin, [HEADINGS, ...lines]), "body", /more than 2000 new deposits/);
  for (const credited of [2000, 0]) {
    assert.equal(ok(await send(admin, [HEADINGS, ...lines.slice(1)])).credits.length, credited);
  }
});
