import { useApp } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refused, tally } from "../support/assert.ts";
import { atTime } from "../support/clock.ts";
import { newPhone, NUMBERS, wrong } from "../support/user.ts";
import { htmlPage, selcomSays } from "../support/wiretap.ts";

const app = useApp();
const ADD = "/disbursement/channels/add";
const CONFIRM = "/disbursement/channels/add/confirm";
const list = async (user) => ok(await user.get("/disbursement/channels"), "Channels retrieved successfully");

Deno.test("look up, add and confirm make a first channel that is primary and usable", async () => {
  const user = await app.user();
  const account = { channelType: "AIRTEL", destination: "255782345678", bankCode: null };
  const shown = {
    channelType: "AIRTEL",
    destinationDisplay: "2557****678",
    accountHolderName: "SANDBOX CUSTOMER 678",
  };
  const { confirmationToken, ...found } = ok(await user.lookUp(account), "Account verified successfully");
  assert.deepEqual(found, shown);

  const added = await user.post(ADD, { ...account, confirmationToken });
  ok(added, "OTP sent to your verified phone number");
  assert.deepEqual(app.gateway.sentTo("/namelookup").map(({ utilitycode }) => utilitycode), [
    "AMCASHIN",
    "AMCASHIN",
  ]);
  assert.match((await user.messages())[0], /^Your code is \d{6}\. .*2557\*{4}678, SANDBOX CUSTOMER 678/);
  assert.deepEqual(await list(user), []);

  const channel = ok(
    await user.post(`${CONFIRM}?${new URLSearchParams(await user.answer(added))}`),
    "Channel added successfully",
  );
  has(channel, { ...shown, bankName: null, isPrimary: true, status: "ACTIVE", isUsable: true });
  assert.deepEqual(await list(user), [channel]);
});

Deno.test("only the first channel ever skips cooling", async () => {
  const user = await app.user();
  const [first, second] = [await user.addChannel(), await user.addChannel()];
  has(second, { isPrimary: false, status: "ACTIVE", isUsable: false });
  assert.equal(Math.round((Date.parse(second.activatesAt) - Date.parse(first.activatesAt)) / 3600_000), 24);

  for (const channel of [first, second]) ok(await user.deleteChannel(channel));
  has(await user.addChannel(), { isPrimary: true, isUsable: false });
});

Deno.test("a bank is known by our code or Selcom's, and its account is masked", async () => {
  const user = await app.user();
  const bank = { channelType: "BANK", destination: "0012 3456 78901", bankCode: "crdb" };
  has(await user.addChannel(bank), { bankName: "CRDB Bank", destinationDisplay: "0012****901" });
  has(app.gateway.sentTo("/qwiksend/lookup")[0], { bank: "CRDBBANK", account: "0012345678901" });

  refused(
    await user.lookUp({ ...bank, bankCode: "CRDBBANK" }),
    400,
    "This destination is already added as a withdrawal channel.",
  );
  refused(await user.lookUp({ ...bank, bankCode: null }), 400, "Bank code is required for bank channels.");
  invalid(await user.lookUp({ ...bank, bankCode: "NOPE" }), "bankCode");
  invalid(await user.lookUp({ ...bank, destination: "12" }), "destination");
  assert.equal(ok(await user.lookUp({ ...bank, destination: "12345678" })).destinationDisplay, "1****678");

  const banks = ok(await user.get("/disbursement/banks"));
  assert.equal(banks.length, 37);
  assert.deepEqual(banks.find(({ bankCode }) => bankCode === "CRDB"), {
    bankCode: "CRDB",
    selcomCode: "CRDBBANK",
    bankName: "CRDB Bank",
  });
});

Deno.test("a wallet with no lookup of its own is looked up as any wallet", async () => {
  ok(await (await app.user()).lookUp({ channelType: "MPESA" }));
  assert.deepEqual(app.gateway.sentTo("/namelookup").map(({ utilitycode }) => utilitycode), [
    "VMCASHIN",
    "CASHIN",
  ]);
});

Deno.test("a lookup tells an unknown account from a failure at Selcom", async () => {
  const user = await app.user();
  refused(
    await user.lookUp({ destination: NUMBERS.unknownAccount }),
    400,
    "Account not found. Please check the number and try again.",
  );
  for (
    const answer of [
      htmlPage(502),
      selcomSays("999", "AMBIGUOUS"),
      selcomSays("403", "FAIL", "Source IP not whitelisted", { status: 403 }),
    ]
  ) {
    app.gateway.on("/namelookup", answer);
    refused(await user.lookUp(), 400, "Could not verify account. Please check the details and try again.");
  }
});

Deno.test("adding needs a verified phone, whatever the token says", async () => {
  const user = await app.user({ phone_confirm: false, user_metadata: { phone_verified: true } });
  refused(await user.lookUp(), 400, "Your phone number must be verified before adding a withdrawal channel.");
});

Deno.test("a confirmation token is good for one user and one account, for a while", async () => {
  const [user, other] = [await app.user(), await app.user()];
  const account = { channelType: "MPESA", destination: newPhone() };
  const { confirmationToken } = ok(await user.lookUp(account));
  for (
    const change of [
      { destination: newPhone() },
      { channelType: "AIRTEL" },
      { confirmationToken: `A${confirmationToken}` },
      { confirmationToken: user.token },
      { confirmationToken: undefined },
    ]
  ) {
    refused(
      await user.post(ADD, { ...account, confirmationToken, ...change }),
      400,
      "Invalid confirmation token.",
    );
  }
  refused(await other.post(ADD, { ...account, confirmationToken }), 400, "Invalid confirmation token.");

  await app.settings({ lookupTokenSeconds: 1 });
  const brief = ok(await user.lookUp(account));
  refused(
    await atTime(Date.now() + 2000, () => user.post(ADD, { ...account, ...brief })),
    400,
    "Confirmation token expired. Please look up the account again.",
  );
});

Deno.test("a name that changes between the two lookups adds nothing", async () => {
  const user = await app.user();
  const account = { channelType: "MPESA", destination: newPhone() };
  const found = ok(await user.lookUp(account));
  app.gateway.on("/namelookup", selcomSays("000", "SUCCESS", "", { data: [{ name: "SOMEONE ELSE" }] }));
  refused(await user.post(ADD, { ...account, ...found }), 400, /name has changed/);
  assert.deepEqual(await user.messages(), []);
});

Deno.test("a destination is added once", async () => {
  const user = await app.user();
  const account = { channelType: "MPESA", destination: newPhone() };
  const found = ok(await user.lookUp(account));
  await user.addChannel(account);
  refused(
    await user.post(ADD, { ...account, ...found }),
    400,
    "This destination is already an active withdrawal channel.",
  );
});

Deno.test("starting again replaces the unfinished attempt", async () => {
  const [user, destination] = [await app.user(), newPhone()];
  const stale = await user.answer(await user.startAddingChannel({ destination }));
  const fresh = await user.answer(await user.startAddingChannel({ destination }));
  refused(await user.post(CONFIRM, stale), 400, "This channel is no longer valid. Please add it again.");
  ok(await user.post(CONFIRM, fresh));
  refused(await user.post(CONFIRM, fresh), 400, "Invalid OTP code.");
});

Deno.test("confirmations that race respect the maximum, and only one skips cooling", async () => {
  await app.settings({ maxChannels: 2 });
  const user = await app.user();
  const answers = [];
  for (let count = 0; count < 5; count++) answers.push(await user.answer(await user.startAddingChannel()));
  assert.deepEqual(tally(await atOnce(5, (turn) => user.post(CONFIRM, answers[turn]))), {
    OK: 2,
    CHANNEL_LIMIT_REACHED: 3,
  });
  assert.deepEqual((await list(user)).map(({ isUsable, isPrimary }) => [isUsable, isPrimary]), [
    [true, true],
    [false, false],
  ]);
  refused(await user.startAddingChannel(), 400, "Maximum of 2 withdrawal channels allowed.");
});

Deno.test("the add window runs from the first channel", async () => {
  await app.settings({ channelAddWindowSeconds: 3600 });
  const user = await app.user();
  await user.addChannel();
  await user.addChannel();
  await app
    .sql`update channels.channels set confirmed_at = now() - interval '61 minutes' where user_id = ${user.id} and is_primary`;
  refused(await user.startAddingChannel(), 400, "Withdrawal channel add window has closed.");
});

Deno.test("the last wrong code locks the OTP, even against the right one", async () => {
  const user = await app.user();
  const answer = await user.answer(await user.startAddingChannel());
  for (const _ of [1, 2]) refused(await user.post(CONFIRM, wrong(answer)), 400, "Invalid OTP code.");
  for (const attempt of [wrong(answer), answer]) {
    refused(await user.post(CONFIRM, attempt), 400, "OTP locked — max attempts exceeded.");
  }
});

Deno.test("the nightly clean-up removes abandoned attempts, and leaves live ones", async () => {
  const user = await app.user();
  const abandoned = await user.answer(await user.startAddingChannel());
  const live = await user.answer(await user.startAddingChannel());
  await app.sql`update otp.codes set expires_at = now() where token = ${abandoned.otpToken}`;
  await app.runJob("clean-up-channels");
  refused(await user.post(CONFIRM, abandoned), 400, "This channel is no longer valid. Please add it again.");
  ok(await user.post(CONFIRM, live));
});
