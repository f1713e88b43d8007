import type { VNode } from "preact";
import type { Hazina, Schemas } from "../../typescript/src/index.ts";
import { Decision } from "../forms.tsx";
import { List } from "../loading.tsx";
import { joined, Row, when } from "../rows.tsx";
import type { RowProps } from "./review.tsx";

const DECISIONS = [
  {
    status: "verified",
    label: "Verify",
    effect: "will be able to pay any number, with no OTP and no cooling",
  },
  { status: "rejected", label: "Reject", effect: "will not be able to log in or pay anyone" },
] as const;

function MerchantRow({ api, subject: merchant, reload }: RowProps<Schemas["Merchant"]>): VNode {
  return (
    <Row
      title={merchant.name}
      status={merchant.status}
      amount={merchant.wallet.balance}
      details={[joined(merchant.email, merchant.phone, `since ${when(merchant.createdAt)}`)]}
    >
      {DECISIONS.filter(({ status }) => status !== merchant.status).map(({ status, label, effect }) => (
        <Decision
          key={status}
          label={label}
          question={`${merchant.name} ${effect}.`}
          onDecide={({ note }) =>
            api.put("/admin/merchants/{userId}", { params: { userId: merchant.id }, body: { status, note } })}
          onDone={reload}
        />
      ))}
    </Row>
  );
}

export function Merchants({ api }: { api: Hazina }): VNode {
  return (
    <List
      title="Merchants"
      empty="No merchant has registered."
      load={(query) => api.get("/admin/merchants", { query })}
    >
      {(merchant, reload) => <MerchantRow key={merchant.id} api={api} subject={merchant} reload={reload} />}
    </List>
  );
}
