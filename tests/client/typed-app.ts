/** Never run: types.test.ts compiles it against the declarations that the package ships. */
import {
  type Hazina,
  HazinaError,
  type Input,
  type Network,
  paginate,
  type Schemas,
  type WebhookEvent,
} from "../../clients/typescript/dist/index.js";

declare const hazina: Hazina;
declare const typed: string;
declare const network: "MPESA" | "AIRTEL" | "TIGO" | "HALOPESA";

export async function mistakes(error: HazinaError, started: Schemas["SentOtp"]): Promise<unknown> {
  // @ts-expect-error: this is no amount
  await hazina.topUp({ channel: "MPESA", amount: "banana" });
  // @ts-expect-error: nor is this
  await hazina.withdraw({ channelId: typed, amount: "banana" });
  // @ts-expect-error: a confirmation needs its answer
  await hazina.post("/disbursement/confirm");
  // @ts-expect-error: and both parts of it
  await hazina.post("/transfers/confirm", { body: { otpToken: typed } });
  // @ts-expect-error: the code is missing
  await hazina.transfers.confirm(started);
  // @ts-expect-error: a sale needs its items
  await hazina.checkouts.create({});
  // @ts-expect-error: there is no such status
  hazina.orders.all({ status: "LOST" });
  // @ts-expect-error: there is no such network
  await hazina.channels.lookUp({ channelType: "PIGEON", destination: typed });
  // @ts-expect-error: there is no such code
  return error.code === "INSUFICIENT_BALANCE";
}

export async function named(error: HazinaError, event: WebhookEvent): Promise<unknown[]> {
  const order: Schemas["Order"] = await hazina.orders.ship(typed);
  for await (const row of hazina.history.all({ type: "SALE" })) row.amount satisfies number;
  for await (const row of paginate((cursor) => hazina.get("/admin/orders", { query: { cursor } }))) {
    row.buyerName satisfies string;
  }
  if (event.type === "order.placed") event.data.orderId satisfies string;
  // @ts-expect-error: a top-up has no seller
  if (event.type === "topup.completed") event.data.sellerId satisfies string;
  return [order, error.code === "INSUFFICIENT_BALANCE", error.userMessage.length, error.requestId?.length];
}

export async function oneNameForANetwork(any: Network): Promise<void> {
  await hazina.topUp({ channel: any, amount: 5000 });
  await hazina.channels.lookUp({ channelType: any, destination: typed });
  await hazina.get("/admin/collections", { query: { channel: any } });
  await hazina.paymentMethods.create({
    paymentMethodType: "MNO_PAYMENT",
    methodDetails: { mccMnc: network },
  });
}

/** All of this compiled against the first release. */
export async function released(
  body: Input<"post", "/collection/initiate">["body"],
  refusal: Schemas["Refusal"],
): Promise<unknown[]> {
  await hazina.post("/collection/initiate", { body });
  await hazina.topUp({ channel: "MPESA", amount: typed, msisdn: 255712345678, billingAddress: null });
  await hazina.topUp({ channel: "TIGO", amount: "50,000" });
  await hazina.post("/disbursement/channels/lookup", {
    body: { channelType: "TIGOPESA", destination: typed },
  });
  await hazina.post("/wallet/topup", { body: { amount: typed, idempotencyKey: 7, walletId: null } });
  await hazina.post("/disbursement/confirm", { query: { otpToken: typed, otpCode: 123456 } });
  await hazina.post("/disbursement/confirm", { query: { otpToken: typed }, body: { otpCode: typed } });
  return [new HazinaError("Mine", 400, typed), typeof refusal.data === "object" && refusal.data.amount];
}
