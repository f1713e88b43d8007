import { assert, has, ok } from "../../support/assert.ts";
import { offer, pay, step } from "../../support/market.ts";
import { read } from "../reads.ts";

const PERIOD = "startDate=2020-01-01&endDate=2099-12-31";

/** The PDF has since gained a line for what was bought, as a reply may gain a field. */
const withoutItems = (pages) => pages.map((lines) => lines.filter((line) => line !== "1 x Kanga"));

export const stories = {
  async "it reads the same in every form, and goes on from where it was"(old) {
    const [user, seller] = [await old.funded(50_000, {}), await old.user()];
    await user.withdraw();
    ok(await step(user, ok(await pay(user, ok(await offer(seller)))), "cancel"));
    ok(await user.post("/wallet/topup", { amount: 2500.5, description: 'Chai, "mandazi" 房租' }));
    const rows = ok(await user.get("/transaction-history")).content;
    return {
      reads: [
        "/count",
        "?size=2",
        "?q=mandazi",
        "/filter/type?type=WALLET_WITHDRAWAL",
        "/filter/direction?direction=CREDIT",
        `/filter/date-range?${PERIOD}`,
        `/statement?${PERIOD}&format=csv`,
        ...rows.flatMap(({ id, transactionRef }) => [`/${id}`, `/ref/${encodeURIComponent(transactionRef)}`]),
      ].map((path) => read(user, `/transaction-history${path}`))
        .concat(read(user, `/transaction-history/statement?${PERIOD}&format=pdf`, { view: withoutItems })),
      async finish() {
        await user.fund(1000);
        const [newest, ...earlier] = ok(await user.get("/transaction-history")).content;
        has(newest, { balanceAfter: 41_500.5 });
        assert.deepEqual(earlier.map(({ id }) => id), rows.map(({ id }) => id));
      },
    };
  },
};
