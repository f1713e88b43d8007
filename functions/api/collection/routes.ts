import { z } from "zod";
import type { Arguments } from "../../_shared/database.ts";
import { type Context, endpoint } from "../../_shared/http/endpoint.ts";
import { choice, filter, Id, requirePhone } from "../../_shared/http/fields.ts";
import { pageOf, PageQuery } from "../../_shared/http/pages.ts";
import { invalidPhone, keyReused, type Refusals } from "../../_shared/http/refusals.ts";
import { acceptedLanguage, CATALOGUES } from "../../_shared/messages/words.ts";
import { invalidField, Refusal } from "../../_shared/refusal.ts";
import { Order, placeOrder } from "../../_shared/selcom/checkout.ts";
import { checkTopUp, TopUpToCheck } from "../../_shared/settlement/top-ups.ts";
import { mayBuyRefusals } from "../orders/refusals.ts";
import { walletInactive } from "../wallet/refusals.ts";
import { NewCollection, NewTopUp, type Payer, PlacedTopUp, StartedTopUp, TopUpStatus } from "./schemas.ts";
import { staffRoutes } from "./staff.ts";

/** An app polls every five seconds, so a poll does not wait as long for Selcom as the job does. */
const POLL_TIMEOUT_MS = 3000;

const Intent = z.object({ request: PlacedTopUp, order: Order.nullable() });
const Poll = z.object({ request: TopUpStatus, orderId: z.string().nullable() });

const startRefusals: Refusals = {
  ...invalidPhone,
  ...walletInactive,
  ...keyReused,
  DAILY_LIMIT_EXCEEDED: [400, "Daily top-up limit of {limit} TZS exceeded. {remaining} TZS of it is left."],
  MAX_BALANCE_EXCEEDED: [400, "A wallet holds at most {limit} TZS. You can add {remaining} TZS more."],
  PHONE_REQUIRED: [400, "Phone number is required for {channel} payments."],
  PAYMENT_METHOD_NOT_FOUND: [404, "Payment method not found"],
  PAYMENT_METHOD_UNUSABLE: [400, "Only an active Tanzanian mobile-money method can start a top-up."],
  PAYMENT_INITIATION_FAILED: [400, "Payment initiation failed: {failure}"],
};

async function start(
  { params, body, call, headers, services: { selcom, run } }: Context<Arguments, unknown, Payer>,
): Promise<z.output<typeof StartedTopUp>> {
  const { request, order } = Intent.parse(
    await call("collection.initiate", { ...params, ...body, msisdn: payer(body) }),
  );
  if (!order) return withNextStep(request, headers);

  const placement = await placeOrder(selcom, order, body);
  const placed = PlacedTopUp.parse(
    await run("collection.record_placement", { orderId: order.orderId, ...placement }),
  );
  if (placement.failure && placed.status === "FAILED") {
    throw new Refusal("PAYMENT_INITIATION_FAILED", { failure: placement.failure });
  }
  return withNextStep(placed, headers);
}

const initiate = endpoint({
  id: "startTopUp",
  method: "POST",
  path: "/collection/initiate",
  summary: "Start a top-up by mobile money or card",
  access: "user",
  rateGroup: "top-ups",
  body: NewTopUp,
  message: "Collection initiated successfully",
  data: StartedTopUp,
  refusals: startRefusals,
  handle: start,
});

const collect = endpoint({
  id: "collectCheckout",
  method: "POST",
  path: "/checkouts/{checkoutId}/collect",
  summary: "Pay a checkout by mobile money or card: a top-up that places the order when it is credited",
  access: "user",
  rateGroup: "top-ups",
  params: z.object({ checkoutId: Id }),
  body: NewCollection,
  message: "Collection initiated successfully",
  data: StartedTopUp,
  refusals: {
    ...startRefusals,
    ...mayBuyRefusals,
    DAILY_LIMIT_EXCEEDED: [400, "Daily limit of {limit} TZS exceeded. {remaining} TZS of it is left."],
    ALREADY_ORDERED: [400, "You already have an order from this checkout."],
    NOTHING_TO_COLLECT: [400, "The wallet already holds enough. Use POST /checkouts/CHECKOUT_ID/pay."],
  },
  handle: start,
});

const list = endpoint({
  id: "listTopUps",
  method: "GET",
  path: "/collection",
  summary: "List my top-ups, newest first",
  access: "user",
  query: PageQuery.extend({ status: filter(choice(TopUpStatus.shape.status.options)) }),
  message: "Collections retrieved successfully",
  data: pageOf(TopUpStatus),
  handle: ({ call, query }) => call("collection.list", query),
});

function payer({ channel, msisdn, paymentMethodId }: Payer): string | undefined {
  if (paymentMethodId && (msisdn || channel === "CARD")) {
    throw invalidField("paymentMethodId", "cannot be combined with a phone number or a card");
  }
  if (!channel || channel === "CARD" || paymentMethodId) return undefined;
  if (!msisdn) throw new Refusal("PHONE_REQUIRED", { channel });
  return requirePhone(msisdn);
}

function withNextStep(topUp: z.output<typeof PlacedTopUp>, headers: Headers): z.output<typeof StartedTopUp> {
  const { status, channel } = topUp;
  const needsPage = status === "AWAITING_CUSTOMER_ACTION" && channel === "CARD";
  return {
    ...topUp,
    message: needsPage ? "Redirect user to payment URL." : CATALOGUES.en.topUp[status],
    userMessage: CATALOGUES[acceptedLanguage(headers)].topUp[needsPage ? "AWAITING_CARD" : status],
  };
}

const status = endpoint({
  id: "getTopUp",
  method: "GET",
  path: "/collection/status/{collectionRequestId}",
  summary: "Get a top-up's status",
  access: "user",
  params: z.object({ collectionRequestId: Id }),
  message: "Collection status retrieved",
  data: TopUpStatus,
  refusals: { COLLECTION_NOT_FOUND: [400, "Collection request not found"] },
  async handle({ params, call, services }) {
    const { request, orderId } = Poll.parse(
      await call("collection.poll", { id: params.collectionRequestId }),
    );
    return orderId ? await checkTopUp(services, { orderId, wasCredited: false }, POLL_TIMEOUT_MS) : request;
  },
});

/** Real webhooks come unsigned, so anyone may call this. All it can do is make us ask Selcom. */
const webhook = endpoint({
  id: "receiveSelcomHint",
  method: "POST",
  path: "/api/selcom/webhook",
  summary: "Selcom's hint that an order may have been paid",
  access: "public",
  body: z.object({ order_id: z.union([z.unknown(), z.string()]).optional() }, "must be an object"),
  async handle({ body: { order_id: orderId }, services }) {
    if (typeof orderId !== "string") return;
    const topUp = TopUpToCheck.nullable().parse(await services.run("collection.take_hint", { orderId }));
    if (topUp) await checkTopUp(services, topUp);
  },
});

export const endpoints = [initiate, collect, status, list, webhook, ...staffRoutes];
