import type { VNode } from "preact";
import type { Schemas } from "../../../typescript/src/index.ts";
import { detailPage } from "../../frame/detail.tsx";
import { CustomerLink, LinkTo } from "../../frame/links.tsx";
import { listPage } from "../../frame/list.tsx";
import { code, Facts, Section, Split } from "../../frame/page.tsx";
import { Pill } from "../../frame/pill.tsx";
import { Postings, Timeline } from "../../frame/story.tsx";
import { Table } from "../../frame/table.tsx";
import type { View } from "../../frame/view.ts";
import { counted, day, inWords, joined, phoneNumber, shillings, when } from "../../frame/words.ts";
import { callersFacts } from "../callers-facts.ts";
import { itemColumns, orderList } from "./list.ts";
import { Instalments, Refunds, sharesOf } from "./money.tsx";
import { Rulings } from "./rulings.tsx";

type Order = Schemas["OrderDetail"];

const RULINGS = new Map([["COMPLETED", "Ended for the seller"], ["REFUNDED", "Ended for the buyer"]]);

function Dispute({ status, disputeReason, disputeAnswer }: Order): VNode | null {
  if (!disputeReason) return null;
  return (
    <div class={`notice ${status === "DISPUTED" ? "warn" : "plain"}`}>
      <p>
        <strong>The buyer says:</strong> {disputeReason}
      </p>
      {disputeAnswer
        ? (
          <p>
            <strong>The seller answers:</strong> {disputeAnswer}
          </p>
        )
        : <p>The seller has not answered.</p>}
    </div>
  );
}

function Party({ role, party }: { role: string; party: Schemas["OrderParty"] }): VNode {
  const { userId, userPhone, isActive, disputes } = party;
  return (
    <Section title={role} aside={!isActive && <Pill status="WALLET_INACTIVE" />}>
      <p>
        <strong>
          <CustomerLink {...party} />
        </strong>
        <small>{phoneNumber(userPhone)}</small>
      </p>
      <h3>{disputes.length ? counted(disputes.length, "other dispute") : "No other disputes"}</h3>
      {disputes.map(({ orderId, buyerId, amount, status, disputeReason, refunds, createdAt }) => (
        <p key={orderId}>
          <LinkTo kind="ORDER" id={orderId}>{disputeReason}</LinkTo>
          <small>
            {joined(
              buyerId === userId ? "As buyer" : "As seller",
              shillings(amount),
              day(createdAt),
              refunds.some(({ isSplit }) =>
                  isSplit
                )
                ? "Ended in a split"
                : RULINGS.get(status) ?? inWords(status),
            )}
          </small>
        </p>
      ))}
    </Section>
  );
}

function Details({ order }: { order: Order }): VNode {
  return (
    <>
      <Section title="Amount">
        <Facts as="sum" of={sharesOf(order)} />
      </Section>
      <Section title="Details">
        <Facts
          of={{
            "Placed": when(order.createdAt),
            [order.status === "SHIPPED" ? "Released if not disputed by" : "Refunded if not shipped by"]:
              order.status !== "AWAITING_INSTALLMENTS" && order.dueAt && when(order.dueAt),
            "Escrow number": code(order.escrowNumber),
            "Checkout": <LinkTo kind="CHECKOUT" id={order.checkoutId}>What the seller offered</LinkTo>,
            ...callersFacts(order),
            "Id": code(order.orderId),
          }}
        />
      </Section>
    </>
  );
}

const Detail = detailPage(
  (api, orderId) => api.get("/admin/orders/{orderId}", { params: { orderId } }),
  (order) => ({
    title: `Order of ${shillings(order.amount)}`,
    status: order.status,
    about: (
      <>
        By <CustomerLink {...order.buyer} /> from <CustomerLink {...order.seller} />
      </>
    ),
    actions: <Rulings order={order} />,
    children: (
      <>
        <Dispute {...order} />
        <div class="pair">
          <Party role="Buyer" party={order.buyer} />
          <Party role="Seller" party={order.seller} />
        </div>
        <Split side={<Details order={order} />}>
          <Section title="Items">
            <Table columns={itemColumns} rows={order.items} />
          </Section>
          <Instalments {...order} />
          <Refunds {...order} />
          <Timeline steps={order.timeline} />
          <Postings postings={order.postings} />
        </Split>
      </>
    ),
  }),
);

export const orders: View = {
  path: "orders",
  title: "Orders",
  menu: { group: "Business", icon: "box" },
  kind: "ORDER",
  queue: { name: "disputes", label: "Disputes to decide", query: { status: "DISPUTED" } },
  Main: listPage(orderList, "Purchases between customers. Escrow holds the money until delivery."),
  Detail,
};
