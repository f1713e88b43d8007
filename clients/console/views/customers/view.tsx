import type { VNode } from "preact";
import type { Schemas } from "../../../typescript/src/index.ts";
import { type Column, exportOnly, money, status, text, time } from "../../frame/columns.tsx";
import { detailPage } from "../../frame/detail.tsx";
import { byChoice, byText, Tabs } from "../../frame/filters.tsx";
import { List, type Listing, listPage } from "../../frame/list.tsx";
import { code, Facts, Section, Stats } from "../../frame/page.tsx";
import { Pill } from "../../frame/pill.tsx";
import { hrefOf, useRoute } from "../../frame/route.ts";
import { Table } from "../../frame/table.tsx";
import type { View } from "../../frame/view.ts";
import { day, inWords, joined, phoneNumber, shillings, when } from "../../frame/words.ts";
import { auditList } from "../audit.tsx";
import { MerchantDecisions } from "../merchants.tsx";
import { orderList } from "../orders/list.ts";
import { payoutList } from "../payouts.tsx";
import { topUpList } from "../top-ups.tsx";
import { Statement, WalletDecisions } from "./actions.tsx";
import { historyOf, MoneyTrail } from "./history.tsx";

type Customer = Schemas["Customer"];

function statusOf({ isActive, deactivatedBy }: Pick<Customer, "isActive" | "deactivatedBy">): string {
  if (isActive) return "ACTIVE";
  return deactivatedBy === "ADMIN" ? "FROZEN" : "DEACTIVATED";
}

const customerList: Listing<Schemas["StaffWallet"]> = {
  name: "customers",
  read: (api, query) => api.get("/admin/wallets", { query }),
  opens: (wallet) => ({ kind: "CUSTOMER", id: wallet.userId }),
  filters: [byText("Phone or reference"), byChoice("status", "Status", ["ACTIVE", "FROZEN"])],
  columns: [
    text("Name", (wallet) => wallet.userName),
    status(statusOf),
    text("Phone", (wallet) => wallet.userPhone),
    money("Balance", (wallet) => wallet.currentBalance),
    time("Wallet opened", (wallet) => wallet.createdAt),
    exportOnly("Id", (wallet) => wallet.userId),
  ],
};

const CHANNELS: Column<Schemas["Channel"]>[] = [
  text(
    "Channel",
    (channel) => joined(channel.bankName ?? inWords(channel.channelType), channel.isPrimary && "Primary"),
  ),
  status((channel) => channel.isUsable ? "ACTIVE" : "COOLING"),
  text("Account", (channel) => channel.destinationDisplay),
  text("Holder", (channel) => channel.accountHolderName),
  time("Usable from", (channel) => channel.activatesAt),
];

function Activity({ customer: { userId, channels } }: { customer: Customer }): VNode {
  const tabs = new Map([
    ["Timeline", () => <List of={historyOf(userId)} />],
    ["Top-ups", () => <List of={topUpList} within={{ q: userId }} />],
    ["Payouts", () => <List of={payoutList} within={{ q: userId }} />],
    ["Orders", () => <List of={orderList} within={{ q: userId }} />],
    ["Channels", () => <Table columns={CHANNELS} rows={channels} empty="They have added no channel." />],
    ["Staff actions", () => <List of={auditList} within={{ userId }} />],
  ]);
  const { tab = "" } = useRoute().query;
  const current = tabs.has(tab) ? tab : "Timeline";
  return (
    <section class="card section" aria-label="Activity">
      <Tabs
        label="Kinds of activity"
        tabs={[...tabs.keys()].map((tab) => [tab, hrefOf("customers", userId, { tab })])}
        current={current}
      />
      <div key={current}>{tabs.get(current)?.()}</div>
    </section>
  );
}

const Detail = detailPage(
  (api, userId) => api.get("/admin/customers/{userId}", { params: { userId } }),
  (customer) => ({
    title: customer.name,
    status: statusOf(customer),
    about: joined(phoneNumber(customer.phone), customer.createdAt && `Joined ${day(customer.createdAt)}`),
    actions: (
      <>
        <Statement customer={customer} />
        <WalletDecisions customer={customer} />
        <MerchantDecisions customer={customer} />
      </>
    ),
    children: (
      <>
        {!customer.isActive && (
          <div class="notice bad">
            <p>
              <strong>
                {customer.deactivatedBy === "ADMIN" ? "Frozen by staff" : "Deactivated by its owner"}:
              </strong>{" "}
              {customer.deactivationReason}
            </p>
          </div>
        )}
        <Stats
          of={[
            ["Balance", shillings(customer.balance), "In the wallet now"],
            ["In escrow", shillings(customer.inEscrow), "Paid for open orders"],
            ["In flight", shillings(customer.inFlight), "Payouts under way"],
            ["Due from sales", shillings(customer.dueFromSales), "After our fee"],
          ]}
        />
        <div class="pair">
          <MoneyTrail userId={customer.userId} />
          <Section title="Details">
            <Facts
              as="figures"
              of={{
                "Merchant": customer.merchantStatus && <Pill status={customer.merchantStatus} />,
                "Phone": phoneNumber(customer.phone),
                "Email": customer.email,
                "Joined": customer.createdAt && when(customer.createdAt),
                "Id": code(customer.userId),
                "Wallet": code(customer.walletId) ?? "Not used yet",
              }}
            />
          </Section>
        </div>
        <Activity customer={customer} />
      </>
    ),
  }),
);

export const customers: View = {
  path: "customers",
  title: "Customers",
  menu: { group: "Business", icon: "person" },
  kind: "CUSTOMER",
  Main: listPage(customerList, "Everyone who has a wallet. To find someone by name, use the search above."),
  Detail,
};
