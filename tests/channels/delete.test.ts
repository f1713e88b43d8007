import { useApp } from "../support/app.ts";
import { assert, ok, refused } from "../support/assert.ts";
import { newKey, wrong } from "../support/user.ts";

const app = useApp();
const path = ({ channelId }) => `/disbursement/channels/${channelId}`;

Deno.test("deleting the primary channel promotes the one that is usable soonest", async () => {
  const user = await app.user();
  const [first, second, third] = [await user.addChannel(), await user.addChannel(), await user.addChannel()];
  assert.equal(ok(await user.deleteChannel(first), "Channel deleted successfully"), null);
  const left = ok(await user.get("/disbursement/channels")).map((
    { channelId, isPrimary },
  ) => [channelId, isPrimary]);
  assert.deepEqual(left, [[second.channelId, true], [third.channelId, false]]);
});

Deno.test("deleting needs the OTP that was sent for that channel", async () => {
  const user = await app.user();
  const [first, second] = [await user.addChannel(), await user.addChannel()];
  const started = await user.delete(path(first));
  ok(started, "OTP sent to your verified phone number");
  const answer = await user.answer(started);
  refused(await user.delete(`${path(second)}/confirm`, answer), 400, "OTP does not match this channel.");
  refused(await user.delete(`${path(first)}/confirm`, wrong(answer)), 400, "Invalid OTP code.");
  ok(await user.delete(`${path(first)}/confirm`, answer));
  refused(await user.delete(`${path(first)}/confirm`, answer), 400, "Only active channels can be deleted.");
  refused(await user.delete(path(first)), 400, "Only active channels can be deleted.");
});

Deno.test("asking again retires the earlier code", async () => {
  const user = await app.user();
  const channel = await user.addChannel();
  const earlier = await user.answer(await user.delete(path(channel)));
  ok(await user.delete(path(channel)));
  refused(await user.delete(`${path(channel)}/confirm`, earlier), 400, "OTP expired. Please start again.");
});

Deno.test("a stranger can neither see nor delete a channel", async () => {
  const channel = await (await app.user()).addChannel();
  const stranger = await app.user();
  assert.deepEqual(ok(await stranger.get("/disbursement/channels")), []);
  for (const target of [channel, { channelId: newKey() }]) {
    refused(await stranger.delete(path(target)), 400, "Channel not found.");
  }
});

Deno.test("deleting needs a verified phone", async () => {
  const user = await app.user();
  const channel = await user.addChannel();
  await app.sql`update auth.users set phone_confirmed_at = null where id = ${user.id}`;
  refused(
    await user.delete(path(channel)),
    400,
    "Your phone number must be verified to delete a withdrawal channel.",
  );
});
