import { Buffer } from "node:buffer";
import net from "node:net";
import { FunctionProcess } from "./process.ts";
import { offer, pay, registerMerchant, step } from "./market.ts";
import { ok } from "./assert.ts";

/**
 * A proxy in front of Postgres that counts round trips: each Sync, Flush or simple query that a client
 * sends.
 */
async function countRoundTrips(dbUrl) {
  const counter = { count: 0 };
  const server = net.createServer((client) => {
    const upstream = net.connect(Number(new URL(dbUrl).port), "127.0.0.1");
    let [unread, typeBytes] = [Buffer.alloc(0), 0];
    client.on("data", (chunk) => {
      unread = Buffer.concat([unread, chunk]);
      // The start-up message alone has no type byte.
      while (unread.length >= typeBytes + 4 && unread.length >= typeBytes + unread.readInt32BE(typeBytes)) {
        if (typeBytes && "SHQ".includes(String.fromCharCode(unread[0]))) counter.count++;
        [unread, typeBytes] = [unread.subarray(typeBytes + unread.readInt32BE(typeBytes)), 1];
      }
    });
    client.pipe(upstream).on("error", () => {}).pipe(client).on("error", () => {});
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return Object.assign(counter, {
    url: Object.assign(new URL(dbUrl), { port: server.address().port }).href,
    [Symbol.dispose]: () => server.close(),
  });
}

/** For each main request: its statements, and its calls to Selcom and the SMS gateway. */
export async function statementsPerRequest(app) {
  using proxy = await countRoundTrips(app.stack.dbUrl);
  await using worker = await new FunctionProcess("api", { ...app.stack.env, DATABASE_URL: proxy.url })
    .start();
  const [user, seller, merchant] = [await app.funded(), await app.user(), await registerMerchant(app)].map((
    each,
  ) => each.at(worker.url));
  // A worker's first request also asks whether this is a sandbox.
  await user.balance();

  const counts = [];
  const measure = async (name, request) => {
    const [statements, calls] = [proxy.count, app.gateway.calls.length];
    const reply = await request();
    counts.push({
      name,
      statements: proxy.count - statements,
      outsideCalls: app.gateway.calls.length - calls,
    });
    return reply;
  };

  await measure("balance", () => user.get("/wallet/balance"));
  await measure("history", () => user.get("/transaction-history"));
  await measure("refused input", () => user.post("/checkouts", "{"));
  const topUp = ok(await measure("start a top-up", () => user.startTopUp()));
  await measure("poll a top-up", () => user.topUpStatus(topUp));
  const account = { channelType: "AIRTEL", destination: "255784000111" };
  const found = ok(await measure("look up a name", () => user.lookUp(account)));
  const added = await measure(
    "add a channel",
    () => user.post("/disbursement/channels/add", { ...account, ...found }),
  );
  const channel = ok(
    await measure(
      "confirm a channel",
      async () => user.post("/disbursement/channels/add/confirm", await user.answer(added)),
    ),
  );
  const started = await measure("start a withdrawal", () => user.startWithdrawal(channel));
  ok(await measure("confirm a withdrawal", async () => user.confirm(await user.answer(started))));
  const checkout = ok(await measure("make a checkout", () => offer(seller)));
  const order = ok(await measure("pay a checkout", () => pay(user, checkout)));
  ok(await measure("cancel an order", () => step(user, order, "cancel")));
  await measure(
    "merchant payment",
    () => merchant.post("/api/payment", { msisdn: "255784000111", amount: 1000, name: "Payee" }),
  );
  return counts;
}
