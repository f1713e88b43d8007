import { Buffer } from "node:buffer";
import { z } from "zod";
import { groupThousands, parseAmount } from "../money.ts";
import { type Answer, isOurFault, NO_FLOAT, quote, refused, SafeText, succeeded } from "./answer.ts";
import { type Selcom, throwawayId } from "./client.ts";
import type { Fields } from "./signing.ts";

export const Order = z.object({
  orderId: z.string(),
  amount: z.int(),
  channel: z.string(),
  msisdn: z.string().nullable(),
  expiryMinutes: z.int(),
  buyer: z.object({
    id: z.string(),
    name: z.string(),
    email: z.string().nullable(),
    phone: z.string().nullable(),
  }),
});
type Order = z.output<typeof Order>;

interface CardOptions {
  billingAddress?: BillingAddress;
  /** Where the payment page sends the payer afterwards. */
  redirectUrl?: string;
  cancelUrl?: string;
}

interface BillingAddress {
  name?: string;
  street?: string;
  city?: string;
  state?: string;
  postalCode?: string;
  /** Two letters, such as TZ. */
  country?: string;
}

interface Placement {
  paymentUrl?: string;
  /** For the customer. */
  failure?: string;
  /** Selcom's own words, for staff. */
  answer?: string;
}

function failedOnOurSide(answer: string): Placement {
  return { failure: "Top-ups are not available at the moment. Please try again later.", answer };
}

/** Neither an accepted prompt nor a payment page is a payment. Only `checkOrder` can tell of one. */
export function placeOrder(selcom: Selcom, order: Order, card: CardOptions): Promise<Placement> {
  return order.msisdn === null ? placeCardOrder(selcom, order, card) : prompt(selcom, order, order.msisdn);
}

/** Only a refusal that is about the customer's own number or payment is passed on in Selcom's words. */
function readRefusal(answer: Answer): Placement {
  return refused(answer) && !isOurFault(answer) && answer.resultcode !== NO_FLOAT
    ? { failure: answer.message, answer: quote(answer) }
    : failedOnOurSide(quote(answer));
}

async function prompt(selcom: Selcom, order: Order, msisdn: string): Promise<Placement> {
  const created = await selcom.post("/checkout/create-order-minimal", orderFields(selcom, order));
  if (!succeeded(created)) return readRefusal(created);

  const path = order.channel === "SELCOM_PESA" ? "/checkout/selcompesa-payment" : "/checkout/wallet-payment";
  const pushed = await selcom.post(path, { transid: throwawayId(), order_id: order.orderId, msisdn });
  // After anything but a refusal, the prompt may be on the phone.
  return refused(pushed) ? readRefusal(pushed) : {};
}

async function placeCardOrder(selcom: Selcom, order: Order, card: CardOptions): Promise<Placement> {
  const { BILLING_STREET, BILLING_CITY, BILLING_POSTAL_CODE } = selcom.config;
  const { billingAddress: billing = {}, redirectUrl, cancelUrl = redirectUrl } = card;
  const name = billing.name || buyerName(order);
  const [firstName, ...otherNames] = name.split(/\s+/);
  const fields = orderFields(selcom, order);

  const created = await selcom.post("/checkout/create-order", {
    ...fields,
    ...redirectUrl && { "redirect_url": base64(redirectUrl) },
    ...cancelUrl && { "cancel_url": base64(cancelUrl) },
    "buyer_name": name,
    "buyer_userid": order.buyer.id,
    "payment_methods": "CARD",
    "billing.firstname": firstName,
    "billing.lastname": otherNames.join(" ") || firstName,
    "billing.address_1": billing.street || BILLING_STREET,
    "billing.city": billing.city || BILLING_CITY,
    "billing.state_or_region": billing.state || billing.city || BILLING_CITY,
    "billing.postcode_or_pobox": billing.postalCode || BILLING_POSTAL_CODE,
    "billing.country": billing.country ?? "TZ",
    "billing.phone": fields.buyer_phone,
  });
  if (!succeeded(created)) return readRefusal(created);
  const paymentUrl = readPaymentUrl(created);
  return paymentUrl ? { paymentUrl } : failedOnOurSide("Selcom gave no payment page");
}

/** A user who has given no name is shown as a masked phone, which is no name to give a card's issuer. */
function buyerName({ buyer }: Order): string {
  return buyer.name.includes("****") ? "Wallet Customer" : buyer.name;
}

function base64(url: string): string {
  return Buffer.from(url).toString("base64");
}

function orderFields({ config }: Selcom, order: Order): Fields {
  return {
    vendor: config.SELCOM_VENDOR,
    order_id: order.orderId,
    buyer_email: order.buyer.email ?? `${order.buyer.id}@example.com`,
    buyer_name: buyerName(order),
    buyer_phone: order.msisdn ?? order.buyer.phone ?? config.BILLING_PHONE,
    amount: order.amount,
    currency: "TZS",
    webhook: base64(`${config.PUBLIC_URL}/api/selcom/webhook`),
    no_of_items: 1,
    expiry: order.expiryMinutes,
  };
}

const WebUrl = z.url({ protocol: /^https?$/ });

/** Selcom's reference says base64, and one of its samples is plain. */
const PaymentPage = z.object({
  payment_gateway_url: z.union([WebUrl, z.base64().transform((text) => atob(text)).pipe(WebUrl)]),
});

function readPaymentUrl(answer: Answer): string | undefined {
  return PaymentPage.safeParse(answer.data[0]).data?.payment_gateway_url;
}

export const OrderStatus = z.object({
  order_id: z.string().optional(),
  payment_status: SafeText.transform((status) => status.toUpperCase()),
  amount: z.union([z.string(), z.number()]).transform(parseAmount).catch(null),
});

const Reference = z.union([SafeText, z.int().transform(String)]).catch("");
const CheckedOrder = OrderStatus.extend({ transid: Reference, reference: Reference });

interface OrderCheck {
  /**
   * OPEN is an order that is not paid yet, or that Selcom does not have. UNCLEAR is a status that we do not know,
   * and UNKNOWN is no usable answer.
   */
  outcome: "PAID" | "NOT_PAID" | "OPEN" | "UNCLEAR" | "UNKNOWN";
  paidAmount?: string | null;
  reason?: string;
  /** What Selcom said, for staff. */
  answer: string;
  /** What Selcom and the payer's network call the payment. */
  references?: string[];
}

const ENDINGS: [status: RegExp, reason: string][] = [
  [/^REJECTED$/, "The payment was rejected."],
  [/^(USER)?CANCEL(L?ED)?$/, "The payment was cancelled."],
  [/^(FAIL(ED|URE)?|DECLINED|EXPIRED)$/, "The payment failed."],
];

export async function checkOrder(selcom: Selcom, orderId: string, timeoutMs?: number): Promise<OrderCheck> {
  const answer = await selcom.get("/checkout/order-status", { order_id: orderId }, timeoutMs);
  // The envelope's success means only that the lookup worked.
  const order = succeeded(answer) ? CheckedOrder.safeParse(answer.data[0]).data : undefined;
  if (answer.httpStatus === 200 && answer.resultcode === "404") {
    return { outcome: "OPEN", answer: quote(answer) };
  }
  if (!order || (order.order_id ?? orderId) !== orderId) {
    return { outcome: "UNKNOWN", reason: quote(answer), answer: quote(answer) };
  }

  const { payment_status: status, amount, transid, reference } = order;
  const said = { answer: `The order is ${status}${amount ? `, for ${groupThousands(amount)} TZS` : ""}` };
  if (status === "COMPLETED") {
    return { ...said, outcome: "PAID", paidAmount: amount, references: [transid, reference].filter(Boolean) };
  }
  if (/^(PENDING|IN_?PROGRESS)$/.test(status)) return { ...said, outcome: "OPEN" };
  const reason = ENDINGS.find(([ending]) => ending.test(status))?.[1];
  return reason
    ? { ...said, outcome: "NOT_PAID", reason }
    : { ...said, outcome: "UNCLEAR", reason: `Selcom calls it ${status}.` };
}
