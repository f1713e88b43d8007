import { assert, has, ok } from "../../support/assert.ts";
import { newPhone } from "../../support/user.ts";
import { read } from "../reads.ts";

const channelsOf = async (user) => ok(await user.get("/disbursement/channels"));

export const stories = {
  async "an active one takes a withdrawal, and a cooling one does not"(old) {
    const user = await old.funded();
    const [active, cooling] = [await user.addChannel(), await user.addChannel({ channelType: "AIRTEL" })];
    return {
      reads: [read(user, "/disbursement/banks")],
      async finish() {
        const early = await user.startWithdrawal({ channelId: cooling.channelId });
        assert.equal(early.body.code, "CHANNEL_NOT_YET_ACTIVE");
        has(await user.withdraw({ channelId: active.channelId }), { status: "COMPLETED" });
        assert.equal(await user.balance(), 38_000);
      },
    };
  },

  async "one that awaits its OTP is added"(old) {
    const user = await old.user();
    const answer = await user.answer(await user.startAddingChannel());
    return {
      async finish() {
        has(ok(await user.post("/disbursement/channels/add/confirm", answer)), { isUsable: true });
      },
    };
  },

  async "an unused lookup token adds one"(old) {
    const [user, account] = [await old.user(), { channelType: "AIRTEL", destination: newPhone() }];
    const { confirmationToken, accountHolderName } = ok(await user.lookUp(account));
    return {
      async finish() {
        const added = await user.post("/disbursement/channels/add", { ...account, confirmationToken });
        ok(await user.post("/disbursement/channels/add/confirm", await user.answer(added)));
        has((await channelsOf(user))[0], { accountHolderName });
      },
    };
  },

  async "a delete that awaits its OTP goes through"(old) {
    const user = await old.user();
    const path = `/disbursement/channels/${(await user.addChannel()).channelId}`;
    const answer = await user.answer(await user.delete(path));
    return {
      async finish() {
        ok(await user.delete(`${path}/confirm`, answer));
        assert.deepEqual(await channelsOf(user), []);
      },
    };
  },

  async "a deleted one takes nothing, and still makes the next one cool"(old) {
    const user = await old.funded(50_000, {});
    ok(await user.deleteChannel(user.channel));
    return {
      async finish() {
        assert.equal((await user.startWithdrawal()).body.code, "CHANNEL_NOT_FOUND");
        has(await user.addChannel(), { isUsable: false });
      },
    };
  },
};
