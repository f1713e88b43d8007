import { useApp, walletOf } from "../support/app.ts";
import { assert, invalid, ok } from "../support/assert.ts";
import { offer, pay, registerMerchant } from "../support/market.ts";
import { operations } from "../support/openapi.ts";
import { newKey } from "../support/user.ts";

const app = useApp();

Deno.test("every list goes on exactly from its cursor, whatever arrives between two pages", async () => {
  const [user, admin] = [await app.funded(500_000, {}), await app.admin()];
  const { walletId } = await walletOf(user);
  async function addToEveryList() {
    await user.fund(1000);
    await user.withdraw();
    ok(await pay(user, ok(await offer(await registerMerchant(app)))));
    ok(await admin.post("/wallet/topup", { walletId, amount: 5, idempotencyKey: newKey() }));
  }
  for (const _ of [1, 2, 3, 4, 5]) await addToEveryList();
  // Rows of one instant are told apart by their ids.
  await app.sql`update orders.orders set created_at = '2026-01-01 10:00:00.123457Z'`;

  const filters = "type=WALLET_TOPUP&direction=CREDIT&startDate=2026-01-01&endDate=2099-01-01";
  const lists = operations
    .filter(({ method, parameters }) => method === "GET" && parameters?.some(({ name }) => name === "page"))
    .map(({ path }) => path.replace("{userId}", user.id)).filter((path) => !path.includes("{"))
    .map((path) => ({
      path,
      read: async (query) =>
        ok(
          await (path.includes("/admin/") ? admin : user).get(
            `${path}?${query}&${path.includes("/filter/") ? filters : ""}`,
          ),
        ),
    }));
  assert(lists.length >= 13);
  for (const list of lists) {
    Object.assign(list, { whole: (await list.read("size=100")).content, page: await list.read("size=2") });
  }
  await addToEveryList();

  for (let { path, read, whole, page } of lists) {
    const rows = [...page.content];
    while (page.nextCursor) {
      assert(!page.last, path);
      page = await read(`size=2&page=7&cursor=${page.nextCursor}`);
      rows.push(...page.content);
    }
    const withoutBalances = (list) => list.map((row) => ({ ...row, currentBalance: 0, updatedAt: 0 }));
    assert.deepEqual([withoutBalances(rows), page.last], [withoutBalances(whole), true], path);
  }
  invalid(await user.get("/transaction-history?cursor=page-2"), "cursor");
});
