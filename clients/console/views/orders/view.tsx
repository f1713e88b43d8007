import type { VNode } from "preact";
import type { Schemas } from "../../../typescript/src/index.ts";
import type { StaffApi } from "../../frame/api.ts";
import { Decision } from "../../frame/decision.tsx";
import { detailPage } from "../../frame/detail.tsx";
import type { Values } from "../../frame/forms.tsx";
import { CustomerLink, LinkTo } from "../../frame/links.tsx";
import { listPage } from "../../frame/list.tsx";
import { code, Facts, type Labelled, Section, Split } from "../../frame/page.tsx";
import { Pill } from "../../frame/pill.tsx";
import { Postings, Timeline } from "../../frame/story.tsx";
import { Table } from "../../frame/table.tsx";
import type { View } from "../../frame/view.ts";
import { counted, day, inWords, joined, phoneNumber, shillings, when } from "../../frame/words.ts";
import { itemColumns, orderList } from "./list.ts";

type Order = Schemas["OrderDetail"];

const splitOf = (order: Order): Labelled => ({
  "For the seller": order.sellerAmount,
  "Platform fee": order.platformFee,
  [order.paymentMethod === "WALLET" ? "Paid by the buyer" : "Cash on delivery"]: order.amount,
});

function Decisions({ order }: { order: Order }): VNode | null {
  const { orderId, buyerName, sellerName, amount, sellerAmount, status } = order;
  const isHeld = order.paymentMethod === "WALLET" && ["AWAITING_GROUP", "PLACED", "SHIPPED"].includes(status);
  if (status !== "DISPUTED" && !isHeld) return null;

  const isCash = order.paymentMethod !== "WALLET";
  const parties = [order.buyerId, order.sellerId];
  const effect = (side: string) =>
    `This decides for the ${side}, and cannot be undone. Both sides are texted.${
      isCash ? " It was cash on delivery, so no money moves." : ""
    }`;
  const outcome = (name: string, paid: number | null) =>
    isCash ? `Decided for ${name}` : `${shillings(paid ?? 0)} has gone to ${name}`;
  const resolve = (outcome: "RELEASED" | "REFUNDED") => (api: StaffApi, { note }: Values) =>
    api.post("/admin/orders/{orderId}/resolve", { params: { orderId }, body: { outcome, note } });
  return (
    <>
      <Decision
        label="Refund the buyer"
        parties={parties}
        effect={effect("buyer")}
        figures={{ "Buyer": buyerName, "Back to the buyer": isCash ? 0 : amount, "For the seller": 0 }}
        send={resolve("REFUNDED")}
        done={outcome(buyerName, amount)}
      />
      <Decision
        label="Pay the seller"
        parties={parties}
        effect={effect("seller")}
        figures={{ "Seller": sellerName, ...splitOf(order) }}
        send={resolve("RELEASED")}
        done={outcome(sellerName, sellerAmount)}
      />
    </>
  );
}

const RULINGS = new Map([["COMPLETED", "Ended for the seller"], ["REFUNDED", "Ended for the buyer"]]);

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
      {disputes.map(({ orderId, buyerId, amount, status, disputeReason, createdAt }) => (
        <p key={orderId}>
          <LinkTo kind="ORDER" id={orderId}>{disputeReason}</LinkTo>
          <small>
            {joined(
              buyerId === userId ? "As buyer" : "As seller",
              shillings(amount),
              day(createdAt),
              RULINGS.get(status) ?? inWords(status),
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
        <Facts as="sum" of={splitOf(order)} />
      </Section>
      <Section title="Details">
        <Facts
          of={{
            "Placed": when(order.createdAt),
            [order.status === "SHIPPED" ? "Released if not disputed by" : "Refunded if not shipped by"]:
              order.dueAt && when(order.dueAt),
            "Escrow number": code(order.escrowNumber),
            "Checkout": <LinkTo kind="CHECKOUT" id={order.checkoutId}>What the seller offered</LinkTo>,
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
    actions: <Decisions order={order} />,
    children: (
      <>
        {order.disputeReason && (
          <div class={`notice ${order.status === "DISPUTED" ? "warn" : "plain"}`}>
            <p>
              <strong>The buyer says:</strong> {order.disputeReason}
            </p>
          </div>
        )}
        <div class="pair">
          <Party role="Buyer" party={order.buyer} />
          <Party role="Seller" party={order.seller} />
        </div>
        <Split side={<Details order={order} />}>
          <Section title="Items">
            <Table columns={itemColumns} rows={order.items} />
          </Section>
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
