import { assert, has, ok } from "../../support/assert.ts";

export const stories = {
  async "a sandbox from before an upgrade has them on, and its users can send money"(old) {
    const [sender, recipient] = [await old.funded(), await old.user()];
    return {
      async finish(app) {
        has(ok(await old.staff.get("/admin/settings")), { transfersEnabled: true, transferFee: 0 });
        const { transferId } = ok(await sender.transfer(recipient));
        assert.deepEqual([await sender.balance(), await recipient.balance()], [40_000, 10_000]);
        assert.deepEqual(await app.breaches([transferId]), []);
      },
    };
  },
};
