/** What works on one route works on all: the key as a header, a network's name, and the looser forms. */
import { useApp, walletOf } from "../support/app.ts";
import { assert, has, invalid, ok, refusedAs } from "../support/assert.ts";
import { offer, pay } from "../support/market.ts";
import { document, operations } from "../support/openapi.ts";
import { newKey, newPhone, NUMBERS } from "../support/user.ts";

const app = useApp();

const bodyOf = ({ requestBody }) => requestBody?.content["application/json"];
const fieldsOf = (operation) =>
  document.components.schemas[bodyOf(operation)?.schema.$ref.split("/").at(-1)]?.properties ?? {};
const keyed = operations.filter((operation) => fieldsOf(operation).idempotencyKey);
const header = (key) => ({ "Idempotency-Key": key });

Deno.test("every route whose body takes the key documents the header, and reads the key from it", async () => {
  const admin = await app.admin();
  assert(keyed.length >= 10);
  for (const operation of keyed) {
    assert(operation.parameters.some(({ name }) => name === "Idempotency-Key"), operation.path);
    const { idempotencyKey: _, ...body } = bodyOf(operation).example;
    const path = operation.path.replace(/\{\w+\}/, newKey());
    invalid(await admin.post(path, body, header("k".repeat(201))), "idempotencyKey");
    assert.notEqual((await admin.post(path, body, header(newKey()))).status, 422, path);
  }
});

Deno.test("the header and the body name the same key, and the body's wins", async () => {
  const user = await app.user();
  const request = { channel: "MPESA", amount: 5000, msisdn: NUMBERS.success };
  const start = (fields, key) => user.post("/collection/initiate", { ...request, ...fields }, header(key));
  const replies = [
    await start({}, "k"),
    await start({ idempotencyKey: null }, "k"),
    await start({ idempotencyKey: "k" }, "another"),
  ];
  assert.equal(new Set(replies.map((reply) => ok(reply).collectionRequestId)).size, 1);
  assert.equal(await user.balance(), 5000);
  refusedAs(await start({ amount: 6000 }, "k"), 400, "IDEMPOTENCY_KEY_REUSED");
  invalid(await start({}, ""), "idempotencyKey", /required/);
  invalid(await user.post("/collection/initiate", [], header("k")), "body");
});

Deno.test("a route that takes no key ignores the header", async () => {
  const admin = await app.admin();
  ok(await admin.request("PATCH", "/admin/settings", { platformFee: 500 }, header("k")));
});

Deno.test("a request that waits for approval keeps the key from its header", async () => {
  const [asker, second, friend] = [await app.admin(), await app.admin(), await app.user()];
  const { walletId } = await walletOf(friend);
  await app.settings({ approvalThreshold: 10_000 });
  const credit = () => asker.post("/wallet/topup", { walletId, amount: 10_000 }, header("k"));
  ok(await second.post(`/admin/approvals/${(await credit()).body.data.approvalId}/approve`));
  await app.settings({ approvalThreshold: app.defaults.approvalThreshold });
  ok(await credit());
  assert.equal(await friend.balance(), 10_000);
});

Deno.test("one name for a network is in the document, and works, on every route that takes one", async () => {
  const [user, admin] = [await app.user(), await app.admin()];
  const { schemas } = document.components;
  const lists = [
    schemas.StartTopUpRequest.properties.channel,
    schemas.CollectCheckoutRequest.properties.channel,
    schemas.LookUpAccountRequest.properties.channelType,
    schemas.StartAddingChannelRequest.properties.channelType,
    schemas.CreatePaymentMethodRequestMethodDetails.properties.mccMnc,
  ];
  for (const name of ["MPESA", "AIRTEL", "TIGO", "HALOPESA"]) {
    for (const list of lists) assert(list.enum.includes(name), `${list.enum} lacks ${name}`);
    ok(await user.startTopUp({ channel: name }));
    ok(await user.lookUp({ channelType: name }));
    ok(await admin.get(`/admin/collections?channel=${name}`));
    const methodDetails = { mccMnc: name, phoneNumber: newPhone() };
    ok(await user.post("/payment-methods", { paymentMethodType: "MNO_PAYMENT", methodDetails }));
  }
});

Deno.test("the server still takes the forms that the document leaves out", async () => {
  const user = await app.funded(50_000, {});
  const loose = {
    amount: "5,000",
    msisdn: Number(NUMBERS.success),
    idempotencyKey: 7,
    reference: 8,
    metadata: null,
  };
  has(ok(await user.startTopUp(loose)), { amount: 5000, reference: "8", status: "COMPLETED" });
  const items = [{ name: "Kanga", quantity: "2", unitPrice: "1,000" }];
  has(ok(await pay(user, ok(await offer(await app.user(), { items, group: null })))), { amount: 2000 });

  const { otpToken, otpCode } = await user.answer(await user.startWithdrawal());
  ok(await user.post(`/disbursement/confirm?otpToken=${otpToken}`, { otpCode: Number(otpCode) }));
  const path = `/disbursement/channels/${user.channel.channelId}`;
  ok(await user.delete(`${path}/confirm`, await user.answer(await user.delete(path))));
});
