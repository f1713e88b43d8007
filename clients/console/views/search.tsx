import { Fragment, type VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { type Hazina, newIdempotencyKey, type Schemas } from "../../typescript/src/index.ts";
import { Decision, Field, Form, type Values } from "../forms.tsx";
import { List } from "../loading.tsx";
import { inWords, joined, Row, when } from "../rows.tsx";
import { PayoutRow, type RowProps } from "./review.tsx";

function WalletRow({ api, subject: wallet, reload }: RowProps<Schemas["StaffWallet"]>): VNode {
  const params = { walletId: wallet.walletId };
  // The key lasts until the wallet is seen to change, so that trying again after a lost reply adjusts once.
  const idempotencyKey = useMemo(newIdempotencyKey, [wallet]);
  const adjust = ({ amount, note }: Values) =>
    api.post(amount.trim().startsWith("-") ? "/wallet/withdraw" : "/wallet/topup", {
      body: { ...params, amount: amount.replace("-", ""), description: note, idempotencyKey },
    });

  return (
    <Row
      title={wallet.userName}
      status={wallet.isActive ? "active" : wallet.deactivatedBy === "ADMIN" ? "frozen" : "deactivated"}
      amount={wallet.currentBalance}
      details={[
        joined(wallet.userPhone, `User ${wallet.userId}`),
        wallet.deactivationReason && `Reason: ${wallet.deactivationReason}`,
      ]}
    >
      <Decision
        label="Adjust"
        question={`Record money that moved outside Selcom. A minus takes it from ${wallet.userName}. They will see the note.`}
        onDecide={adjust}
        onDone={reload}
      >
        <Field label="Amount (TZS)" name="amount" />
      </Decision>
      {wallet.deactivatedBy !== "ADMIN" && (
        <Decision
          label="Freeze"
          question={`${wallet.userName} will be able to start nothing new, and their escrows will not be released.`}
          onDecide={({ note }) =>
            api.put("/wallet/{walletId}/deactivate", { params, body: { reason: note } })}
          onDone={reload}
        />
      )}
      {!wallet.isActive && (
        <Decision
          label="Activate"
          question={`Let ${wallet.userName} use this wallet again?`}
          onDecide={({ note }) => api.put("/wallet/{walletId}/activate", { params, body: { reason: note } })}
          onDone={reload}
        />
      )}
    </Row>
  );
}

function TopUpRow({ api, subject: topUp, reload }: RowProps<Schemas["StaffTopUp"]>): VNode {
  const params = { collectionRequestId: topUp.collectionRequestId };
  return (
    <Row
      title={topUp.userName}
      status={topUp.status}
      amount={topUp.amount}
      details={[
        joined(when(topUp.createdAt), inWords(topUp.channel), topUp.msisdn, topUp.selcomOrderId),
        topUp.failureReason,
      ]}
    >
      {topUp.status !== "COMPLETED" && (
        <Decision
          label="Credit"
          question="Credit this top-up only if Selcom has confirmed what the customer paid."
          onDecide={({ amount, note }) =>
            api.post("/admin/collections/{collectionRequestId}/resolve", { params, body: { amount, note } })}
          onDone={reload}
        >
          <Field label="Amount paid (TZS)" name="amount" inputMode="numeric" />
        </Decision>
      )}
    </Row>
  );
}

export function Search({ api }: { api: Hazina }): VNode {
  const [q, setQ] = useState("");
  return (
    <>
      <Form class="card inline" action="Search" onSubmit={(values) => setQ(values.q)}>
        <Field label="Phone, reference, support reference or id" name="q" type="search" required={false} />
      </Form>
      <Fragment key={q}>
        <List
          title="Wallets"
          empty="No wallet matches."
          load={(page) => api.get("/admin/wallets", { query: { ...page, q } })}
        >
          {(wallet, reload) => <WalletRow key={wallet.walletId} api={api} subject={wallet} reload={reload} />}
        </List>
        <List
          title="Payouts"
          empty="No payout matches."
          load={(page) => api.get("/admin/disbursements", { query: { ...page, q } })}
        >
          {(payout, reload) => (
            <PayoutRow key={payout.disbursementRequestId} api={api} subject={payout} reload={reload} />
          )}
        </List>
        <List
          title="Top-ups"
          empty="No top-up matches."
          load={(page) => api.get("/admin/collections", { query: { ...page, q } })}
        >
          {(topUp, reload) => (
            <TopUpRow key={topUp.collectionRequestId} api={api} subject={topUp} reload={reload} />
          )}
        </List>
      </Fragment>
    </>
  );
}
