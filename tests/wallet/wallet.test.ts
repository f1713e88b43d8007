import { useApp, walletOf } from "../support/app.ts";
import { assert, atOnce, has, ok } from "../support/assert.ts";

const app = useApp();

Deno.test("a wallet is made on first use, and shows what was paid in", async () => {
  const user = await app.user({ user_metadata: { username: "duka_bora" } });
  const wallet = ok(await user.get("/wallet/my-wallet"), "Wallet retrieved successfully");
  assert.deepEqual(Object.keys(wallet), [
    "walletId",
    "accountId",
    "accountUserName",
    "currentBalance",
    "isActive",
    "closedAt",
    "createdAt",
    "updatedAt",
  ]);
  has(wallet, { accountId: user.id, accountUserName: "duka_bora", currentBalance: 0, isActive: true });

  await user.fund(150_000);
  has(await walletOf(user), { walletId: wallet.walletId, currentBalance: 150_000 });
});

Deno.test("first uses that race make one wallet", async () => {
  for (let round = 0; round < 5; round++) {
    const user = await app.user();
    const calls = [
      () => user.get("/wallet/my-wallet"),
      () => user.get("/wallet/balance"),
      () => user.startTopUp(),
      () => user.lookUp(),
    ];
    (await atOnce(20, (turn) => calls[turn % 4]())).forEach((reply) => ok(reply));
    assert.equal((await app.sql`select from ledger.accounts where owner_id = ${user.id}`).length, 1);
  }
});

Deno.test("the name shown falls back from username to name to phone to email", async () => {
  const nameOf = async (attributes) => (await walletOf(await app.user(attributes))).accountUserName;
  assert.equal(await nameOf({ user_metadata: { username: " ", name: "Duka Bora" } }), "Duka Bora");
  assert.equal(await nameOf({ phone: "255712345678" }), "2557****678");
  assert.equal(await nameOf({ phone: undefined, email: "duka@hazina.test" }), "duka");
});
