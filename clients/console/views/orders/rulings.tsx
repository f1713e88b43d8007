/** Deciding a dispute, or an order whose money is still held. */
import type { VNode } from "preact";
import type { Schemas } from "../../../typescript/src/index.ts";
import type { StaffApi } from "../../frame/api.ts";
import { AmountField, amountIn, Decision } from "../../frame/decision.tsx";
import type { Values } from "../../frame/forms.tsx";
import type { Labelled } from "../../frame/page.tsx";
import { shillings } from "../../frame/words.ts";
import { keptAfter, sharesOf } from "./money.tsx";

type Order = Schemas["OrderDetail"];

const HELD: Order["status"][] = ["AWAITING_GROUP", "AWAITING_INSTALLMENTS", "PLACED", "SHIPPED"];

/** What a split would come to. The fee goes back in proportion, to the cent. */
function splitOf(order: Order, amount: number): Labelled {
  if (amount >= order.amount) return { "The buyer's share must be under": order.amount };
  const fee = Math.round((order.platformFee ?? 0) * 100 * amount / order.amount) / 100;
  const { seller, platform } = keptAfter(order, [{ amount, fee }]);
  return {
    "Back to the buyer": amount,
    "For the seller": seller,
    "Platform fee": platform,
    "Paid by the buyer": order.amount,
  };
}

export function Rulings({ order }: { order: Order }): VNode | null {
  const { orderId, buyerName, sellerName, paidAmount, sellerAmount, status } = order;
  const isCash = order.paymentMethod !== "WALLET";
  if (status !== "DISPUTED" && (isCash || !HELD.includes(status))) return null;

  const isFullyPaid = status !== "AWAITING_INSTALLMENTS";
  const parties = [order.buyerId, order.sellerId];
  const effect = (what: string) =>
    `This ${what}, and cannot be undone. Both sides are texted.${
      isCash ? " It was cash on delivery, so no money moves." : ""
    }`;
  const outcome = (name: string, paid: number | null) =>
    isCash ? `Decided for ${name}` : `${shillings(paid ?? 0)} has gone to ${name}`;
  const resolve =
    (outcome: "RELEASED" | "REFUNDED" | "SPLIT") => (api: StaffApi, { note, buyerAmount }: Values) =>
      api.post("/admin/orders/{orderId}/resolve", {
        params: { orderId },
        body: { outcome, buyerAmount, note },
      });
  return (
    <>
      <Decision
        label="Refund the buyer"
        parties={parties}
        effect={effect("decides for the buyer")}
        figures={{ "Buyer": buyerName, "Back to the buyer": paidAmount ?? 0, "For the seller": 0 }}
        send={resolve("REFUNDED")}
        done={outcome(buyerName, paidAmount)}
      />
      {isFullyPaid && !isCash && (
        <Decision
          label="Split"
          title="Split the money"
          parties={parties}
          effect={effect("gives the buyer a part and the seller the rest")}
          figures={({ buyerAmount }) => splitOf(order, amountIn(buyerAmount))}
          send={resolve("SPLIT")}
          done={({ buyerAmount }, ended) =>
            `${outcome(buyerName, amountIn(buyerAmount))}, and ${
              shillings(keptAfter(ended, ended.refunds).seller)
            } to ${sellerName}`}
        >
          <AmountField label="The buyer's share (TZS)" name="buyerAmount" />
        </Decision>
      )}
      {isFullyPaid && (
        <Decision
          label="Pay the seller"
          parties={parties}
          effect={effect("decides for the seller")}
          figures={{ "Seller": sellerName, ...sharesOf(order) }}
          send={resolve("RELEASED")}
          done={outcome(sellerName, sellerAmount)}
        />
      )}
    </>
  );
}
