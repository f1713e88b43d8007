/** Whose number a channel is, and which network it is on, can both change. */
import { useApp } from "../support/app.ts";
import { assert, ok, refusedAs } from "../support/assert.ts";
import { htmlPage, selcomSays } from "../support/wiretap.ts";

const app = useApp();
const holderIs = (name) => app.gateway.on("lookup", selcomSays("000", "SUCCESS", "", { data: [{ name }] }));
const codesSent = () => app.gateway.sentTo("/process").map(({ utilitycode }) => utilitycode);

async function withOldChannel(days = 31) {
  const user = await app.funded(50_000, { destination: "255754000111" });
  await app
    .sql`update channels.channels set checked_at = now() - make_interval(days => ${days}) where user_id = ${user.id}`;
  app.gateway.reset();
  return user;
}

Deno.test("a channel that was checked lately is not looked up again", async () => {
  ok(await (await withOldChannel(29)).startWithdrawal());
  assert.deepEqual(app.gateway.sentTo("lookup"), []);
});

Deno.test("the same holder passes, however the name is written, and is not looked up again at the next withdrawal", async () => {
  const user = await withOldChannel();
  holderIs(" Customer,  sandbox 111.");
  for (const _ of [1, 2]) ok(await user.startWithdrawal());
  assert.equal(app.gateway.sentTo("lookup").length, 1);
});

Deno.test("a new holder is refused, through an outage too, until the old name is back", async () => {
  const user = await withOldChannel();
  holderIs("SOMEONE ELSE");
  refusedAs(await user.startWithdrawal(), 400, "CHANNEL_HOLDER_CHANGED");
  app.gateway.on("lookup", htmlPage(502));
  refusedAs(await user.startWithdrawal(), 400, "CHANNEL_HOLDER_CHANGED");
  assert.deepEqual([ok(await user.get("/disbursement/channels"))[0].isUsable, app.gateway.sentTo("/sms/")], [
    false,
    [],
  ]);
  app.gateway.restore();
  assert.equal((await user.withdraw()).status, "COMPLETED");
});

Deno.test("an outage of the lookup blocks nothing", async () => {
  const user = await withOldChannel();
  app.gateway.on("lookup", htmlPage(502));
  assert.equal((await user.withdraw()).status, "COMPLETED");
});

Deno.test("a number that was added under another network's name is paid by a code that reaches it", async () => {
  for (const [channelType, destination] of [["AIRTEL", "255754000111"], ["MPESA", "255784000111"]]) {
    assert.equal(
      (await (await app.funded(50_000, { channelType, destination })).withdraw()).status,
      "COMPLETED",
    );
  }
  assert.deepEqual(codesSent(), ["CASHIN", "CASHIN"]);
});

Deno.test("a number that has left its saved network is refunded once, and then paid with no network named", async () => {
  holderIs("ASHA MUSHI");
  const user = await app.funded(50_000, { channelType: "AIRTEL", destination: "255754000111" });
  assert.deepEqual([(await user.withdraw()).status, (await user.withdraw()).status], [
    "REFUNDED",
    "COMPLETED",
  ]);
  assert.deepEqual(codesSent(), ["AMCASHIN", "CASHIN"]);
});
