/** How an order was paid, and who has its money. */
import type { VNode } from "preact";
import type { Schemas } from "../../../typescript/src/index.ts";
import { type Column, inCorner, money, status, text, time } from "../../frame/columns.tsx";
import { type Labelled, Section } from "../../frame/page.tsx";
import { Table } from "../../frame/table.tsx";
import { shillings, when } from "../../frame/words.ts";

type Order = Schemas["Order"];
type Refund = Order["refunds"][number];

/** What the seller and the platform keep after these refunds. The API gives only their shares of the whole sale. */
export function keptAfter(
  order: Order,
  refunds: Pick<Refund, "amount" | "fee">[],
): { seller: number; platform: number } {
  return {
    seller: refunds.reduce((kept, { amount, fee }) => kept - amount + fee, order.sellerAmount ?? 0),
    platform: refunds.reduce((kept, { fee }) => kept - fee, order.platformFee ?? 0),
  };
}

/** Lines that add up to the last. */
export function sharesOf(order: Order): Labelled {
  const { amount, paidAmount, refundedAmount, status } = order;
  if (paidAmount === null) return { "Cash on delivery": amount };
  const unpaid = amount - paidAmount;
  if (status === "AWAITING_INSTALLMENTS") {
    return { "Paid so far": paidAmount, "Still to pay": unpaid, "Price": amount };
  }
  if (status === "CANCELLED" || status === "REFUNDED") {
    return { "Back to the buyer": refundedAmount, "Never paid": unpaid > 0 && unpaid, "Price": amount };
  }
  const { seller, platform } = keptAfter(order, order.refunds);
  return {
    "For the seller": seller,
    "Platform fee": platform,
    "Back to the buyer": refundedAmount || null,
    "Paid by the buyer": amount,
  };
}

const PARTS: Column<NonNullable<Order["installments"]>[number]>[] = [
  text("Part", (part) => `Part ${part.number}`),
  status((part) => part.status),
  money("Amount", (part) => part.amount),
  time("Due", (part) => part.dueAt),
  { ...text("Paid", ({ paidAt }) => paidAt && when(paidAt)), style: "short" },
];

export function Instalments({ installments, paidAmount, amount }: Order): VNode | null {
  return installments && (
    <Section
      title="Instalments"
      aside={<span class="quiet">{shillings(paidAmount ?? 0)} of {shillings(amount)} paid</span>}
    >
      <Table columns={PARTS} rows={installments} />
    </Section>
  );
}

const REFUNDS: Column<Refund>[] = [
  text("By", ({ isSplit }) => isSplit ? "Staff, in a split" : "The seller"),
  inCorner(money("To the buyer", (refund) => refund.amount)),
  money("From our fee", (refund) => refund.fee),
  time("When", (refund) => refund.createdAt),
];

export function Refunds({ refunds }: Order): VNode | null {
  if (refunds.length === 0) return null;
  return (
    <Section title="Refunds">
      <Table columns={REFUNDS} rows={refunds} />
    </Section>
  );
}
