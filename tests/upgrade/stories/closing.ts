import { assert, has, ok } from "../../support/assert.ts";

export const stories = {
  async "a user from before an upgrade closes their wallet, and only then can Auth delete them"(old) {
    const user = await old.funded(12_450, {});
    await user.withdraw();
    return {
      async finish(app) {
        assert.equal(await app.deleteFromAuth(user), 500);
        ok(await user.closeWallet());
        assert.equal(await app.deleteFromAuth(user), 200);

        const [unclaimed] = ok(await old.staff.get(`/admin/unclaimed?id=${user.id}`)).content;
        has(unclaimed, { amount: 450, status: "HELD" });
        assert.deepEqual(await app.breaches([unclaimed.unclaimedId]), []);
      },
    };
  },

  async "one who only ever read a zero balance can be deleted at once"(old) {
    const user = await old.user();
    assert.equal(await user.balance(), 0);
    return { finish: async (app) => assert.equal(await app.deleteFromAuth(user), 200) };
  },
};
