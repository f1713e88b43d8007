import type { VNode } from "preact";
import type { Hazina, Schemas } from "../../typescript/src/index.ts";
import { Decision } from "../forms.tsx";
import { List } from "../loading.tsx";
import { joined, Row, shillings, when } from "../rows.tsx";

export interface RowProps<Subject> {
  api: Hazina;
  subject: Subject;
  reload(): void;
}

export function PayoutRow({ api, subject: payout, reload }: RowProps<Schemas["StaffPayout"]>): VNode {
  const { disbursementRequestId, requestedAmount, totalDebited, userName } = payout;
  const [amount, total] = [requestedAmount, totalDebited].map(shillings);
  const resolve = (outcome: "COMPLETED" | "REFUNDED", note: string) =>
    api.post("/admin/disbursements/{disbursementRequestId}/resolve", {
      params: { disbursementRequestId },
      body: { outcome, note },
    });

  return (
    <Row
      title={`${userName} to ${payout.accountHolderName}`}
      status={payout.status}
      amount={requestedAmount}
      details={[
        joined(
          when(payout.createdAt),
          `to ${payout.fullDestination}`,
          payout.supportRef ?? payout.transactionRef,
        ),
        payout.lastAnswer && `Selcom, on ${payout.selcomTransid}: ${payout.lastAnswer}`,
      ]}
    >
      {payout.status === "MANUAL_REVIEW" && (
        <>
          <Decision
            label="Mark as paid"
            question={`Has Selcom confirmed that ${amount} reached ${payout.fullDestination}?`}
            onDecide={({ note }) => resolve("COMPLETED", note)}
            onDone={reload}
          />
          <Decision
            label="Refund"
            question={`Has Selcom confirmed that nothing was paid? ${total} will go back to ${userName}.`}
            onDecide={({ note }) => resolve("REFUNDED", note)}
            onDone={reload}
          />
        </>
      )}
    </Row>
  );
}

function DisputeRow({ api, subject: order, reload }: RowProps<Schemas["Order"]>): VNode {
  const resolve = (outcome: "RELEASED" | "REFUNDED", note: string) =>
    api.post("/admin/orders/{orderId}/resolve", {
      params: { orderId: order.orderId },
      body: { outcome, note },
    });

  return (
    <Row
      title={order.items.map(({ quantity, name }) => `${quantity} × ${name}`).join(", ")}
      amount={order.amount}
      details={[
        `The buyer says: ${order.disputeReason}`,
        joined(when(order.updatedAt), order.escrowNumber ?? "Cash on delivery"),
        joined(`Buyer ${order.buyerId}`, `Seller ${order.sellerId}`),
      ]}
    >
      <Decision
        label="Pay the seller"
        question="Decide for the seller? This cannot be undone."
        onDecide={({ note }) => resolve("RELEASED", note)}
        onDone={reload}
      />
      <Decision
        label="Refund the buyer"
        question="Decide for the buyer? This cannot be undone."
        onDecide={({ note }) => resolve("REFUNDED", note)}
        onDone={reload}
      />
    </Row>
  );
}

export function Review({ api }: { api: Hazina }): VNode {
  return (
    <>
      <List
        title="Payouts under review"
        empty="No payout is waiting for a person."
        load={(page) => api.get("/admin/disbursements", { query: { ...page, status: "MANUAL_REVIEW" } })}
      >
        {(payout, reload) => (
          <PayoutRow key={payout.disbursementRequestId} api={api} subject={payout} reload={reload} />
        )}
      </List>
      <List
        title="Disputes"
        empty="No order is in dispute."
        load={(page) => api.get("/admin/orders", { query: { ...page, status: "DISPUTED" } })}
      >
        {(order, reload) => <DisputeRow key={order.orderId} api={api} subject={order} reload={reload} />}
      </List>
    </>
  );
}
