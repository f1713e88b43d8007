import type { VNode } from "preact";
import type { Schemas } from "../../typescript/src/index.ts";
import { exportOnly, money, status, text, time } from "../frame/columns.tsx";
import { Decision } from "../frame/decision.tsx";
import { byChoice } from "../frame/filters.tsx";
import { type Listing, listPage } from "../frame/list.tsx";
import type { View } from "../frame/view.ts";

const DECISIONS = [
  { to: "verified", label: "Verify", effect: "will be able to pay any number, with no OTP and no cooling" },
  { to: "rejected", label: "Reject", effect: "will not be able to log in or pay anyone" },
] as const;

/** These are on the merchant's own page, which is a customer's. */
export function MerchantDecisions({ customer }: { customer: Schemas["Customer"] }): VNode {
  const { userId, name, merchantStatus } = customer;
  return (
    <>
      {DECISIONS.filter(({ to }) => merchantStatus && to !== merchantStatus).map(({ to, label, effect }) => (
        <Decision
          key={to}
          label={`${label} merchant`}
          isPrimary={to === "verified"}
          parties={[userId]}
          effect={`${name} ${effect}.`}
          send={(api, { note }) =>
            api.put("/admin/merchants/{userId}", { params: { userId }, body: { status: to, note } })}
          done={`${name} is now ${to}.`}
        />
      ))}
    </>
  );
}

const merchantList: Listing<Schemas["Merchant"]> = {
  name: "merchants",
  read: (api, query) => api.get("/admin/merchants", { query }),
  opens: ({ id }) => ({ kind: "CUSTOMER", id }),
  filters: [byChoice("status", "Status", ["unverified", "verified", "rejected"])],
  columns: [
    text("Name", (merchant) => merchant.name),
    status((merchant) => merchant.status),
    text("Email", (merchant) => merchant.email),
    text("Phone", (merchant) => merchant.phone),
    money("Balance", (merchant) => merchant.wallet.balance),
    time("Registered", (merchant) => merchant.createdAt),
    exportOnly("Id", (merchant) => merchant.id),
  ],
};

export const merchants: View = {
  path: "merchants",
  title: "Merchants",
  menu: { group: "Business", icon: "shop" },
  queue: { name: "merchants", label: "Merchants to verify", query: { status: "unverified" } },
  Main: listPage(merchantList, "Businesses that pay out through the API. Open one to verify or reject it."),
};
