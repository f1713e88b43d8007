import { assert, has, ok } from "../../support/assert.ts";

/** Gives the status of Auth's reply, which is 500 if the database refuses. */
async function deleteFromAuth(app, { id }) {
  const { error } = await app.supabase(app.stack.secrets.secretKey).auth.admin.deleteUser(id);
  return error?.status ?? 200;
}

export const stories = {
  async "a user from before an upgrade closes their wallet, and only then can Auth delete them"(old) {
    const user = await old.funded(12_450, {});
    await user.withdraw();
    return {
      async finish(app) {
        assert.equal(await deleteFromAuth(app, user), 500);
        ok(await user.closeWallet());
        assert.equal(await deleteFromAuth(app, user), 200);

        const [unclaimed] = ok(await old.staff.get(`/admin/unclaimed?id=${user.id}`)).content;
        has(unclaimed, { amount: 450, status: "HELD" });
        assert.deepEqual(await app.breaches([unclaimed.unclaimedId]), []);
      },
    };
  },

  async "one who only ever read a zero balance can be deleted at once"(old) {
    const user = await old.user();
    assert.equal(await user.balance(), 0);
    return { finish: async (app) => assert.equal(await deleteFromAuth(app, user), 200) };
  },
};
