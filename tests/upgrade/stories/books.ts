import { assert, ok } from "../../support/assert.ts";
import { NUMBERS } from "../../support/user.ts";
import { read } from "../reads.ts";

/** By name, so that there may be new accounts. */
const accountsByName = ({ data, ...body }) => ({
  ...body,
  data: { ...data, accounts: Object.fromEntries(data.accounts.map((account) => [account.name, account])) },
});

/** Midnight may pass during the test, and add an empty day. */
const daysWithMoney = (body) => ({ ...body, data: body.data.filter((day) => day.moneyIn || day.moneyOut) });

export const stories = {
  async "postings from before an upgrade are sealed, reported and can be reversed"(old) {
    const user = await old.user();
    const { collectionRequestId } = ok(await user.startTopUp({ msisdn: NUMBERS.success }));
    return {
      async finish(app) {
        ok(await old.superAdmin.post(`/admin/collections/${collectionRequestId}/reverse`));
        assert.equal(await user.balance(), 0);
        for (const job of ["seal-ledger", "add-up-days"]) await app.runJob(job);
        const books = ok(await old.staff.get("/admin/books"));
        const [{ last }] = await app.sql`select max(id) as last from ledger.postings`;
        assert(books.seal.startsWith(`${last}:`));
        const { accounts } = ok(await old.staff.get("/admin/reports/period?startDate=2020-01-01"));
        assert.deepEqual(
          accounts.map(({ name, opening, closing }) => ({ name, balance: closing - opening })),
          books.accounts,
        );
      },
    };
  },

  async "they balance, with postings on both sides of a checkpoint"(old) {
    const user = await old.funded();
    for (const job of ["checkpoint-ledger", "check-books", "reconcile"]) await old.runJob(job);
    await user.fund(1000);
    return {
      reads: [
        read(old.staff, "/admin/books", { view: accountsByName }),
        read(old.staff, "/admin/daily-totals", { view: daysWithMoney }),
        read(old.staff, "/admin/transactions"),
        read(old.anyone, "/health"),
      ],
      async finish(app) {
        const books = async () => ok(await old.staff.get("/admin/books"));
        const { accounts, total } = await books();
        await app.runJob("checkpoint-ledger");
        assert.deepEqual([(await books()).accounts, total], [accounts, 0]);
      },
    };
  },
};
