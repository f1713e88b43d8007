import type { VNode } from "preact";
import type { Schemas } from "../../typescript/src/index.ts";
import { customer, date, exportOnly, money, status, text } from "../frame/columns.tsx";
import { chosenCustomer, CustomerField } from "../frame/customer-field.tsx";
import { Decision } from "../frame/decision.tsx";
import { detailPage } from "../frame/detail.tsx";
import { byChoice } from "../frame/filters.tsx";
import { CustomerLink } from "../frame/links.tsx";
import { type Listing, listPage } from "../frame/list.tsx";
import { code, Facts, Section } from "../frame/page.tsx";
import { rowWithId } from "../frame/paging.ts";
import type { View } from "../frame/view.ts";
import { day, inWords, shillings, when } from "../frame/words.ts";

type Deposit = Schemas["Deposit"];

const statusOf = (deposit: Deposit) => deposit.reversedAt ? "REVERSED" : deposit.status;

/** Why a deposit still waits for a person. */
const doubtOf = ({ status, reason }: Deposit) => status === "UNASSIGNED" ? reason : null;

const DOUBTS: Record<NonNullable<Deposit["reason"]>, string> = {
  NO_REFERENCE:
    "Its narration does not name exactly one wallet. Assign it to whoever sent it, or dismiss it if it is no customer's.",
  MAYBE_REPEATED: "An earlier statement had a deposit much like this. Ask the bank whether there were two.",
  MAYBE_REVERSED:
    "The statement also has a debit that seems to take this back. Ask the bank whether it stands.",
  OWN_ACCOUNT: "It is for the wallet of whoever uploaded the statement, so someone else must assign it.",
};

const depositList: Listing<Deposit> = {
  name: "deposits",
  read: (api, query) => api.get("/admin/deposits", { query }),
  opens: (deposit) => ({ kind: "DEPOSIT", id: deposit.depositId }),
  filters: [byChoice("status", "Status", ["UNASSIGNED", "CREDITED", "DISMISSED"])],
  columns: [
    money("Amount", (deposit) => deposit.amount),
    status(statusOf),
    customer("Customer", (deposit) => [deposit.userId, deposit.userName]),
    text("Narration", (deposit) => deposit.narration, (deposit) => inWords(doubtOf(deposit) ?? "")),
    date("Banked", (deposit) => deposit.bankedAt),
    exportOnly("Bank's reference", (deposit) => deposit.bankReference),
    exportOnly("Receipt", (deposit) => deposit.transactionRef),
    exportOnly("Id", (deposit) => deposit.depositId),
  ],
};

function Decisions({ deposit }: { deposit: Deposit }): VNode {
  const { depositId, amount, userId, userName } = deposit;
  const params = { depositId };
  const status = statusOf(deposit);
  const parties = userId ? [userId] : [];
  const figures = { Narration: deposit.narration, Banked: day(deposit.bankedAt), Amount: amount };
  return (
    <>
      {status === "UNASSIGNED" && (
        <Decision
          label="Dismiss"
          title="Dismiss this deposit"
          parties={parties}
          effect="This is for a repeat, or for money that is no customer's. Nobody is credited, and it can still be assigned later."
          figures={figures}
          send={(api, { note }) =>
            api.post("/admin/deposits/{depositId}/dismiss", { params, body: { note } })}
          done={`Dismissed the deposit of ${shillings(amount)}.`}
        />
      )}
      {deposit.status !== "CREDITED" && (
        <Decision
          label="Assign"
          title="Assign this deposit"
          isPrimary={status === "UNASSIGNED"}
          parties={parties}
          effect="The customer is credited at once, and texted."
          figures={figures}
          send={(api, values) =>
            api.post("/admin/deposits/{depositId}/assign", {
              params,
              body: { userId: chosenCustomer(values), note: values.note },
            })}
          done={(_, credited) => `Credited ${shillings(amount)} to ${credited.userName}`}
        >
          <CustomerField initial={userId ?? ""} />
        </Decision>
      )}
      {status === "CREDITED" && (
        <Decision
          label="Reverse"
          title="Reverse this deposit"
          parties={parties}
          effect="Do this only if the bank took it back, or it went to the wrong wallet. The wallet gives back what it still holds and is frozen, and the rest is a loss."
          figures={{ "Customer": userName, "To take back": amount }}
          send={(api, { note }) =>
            api.post("/admin/deposits/{depositId}/reverse", { params, body: { note } })}
          done={`Reversed ${shillings(amount)}, and froze the wallet of ${userName}`}
        />
      )}
    </>
  );
}

const Detail = detailPage(
  async (api, id) =>
    rowWithId(await api.get("/admin/deposits", { query: { id } }), id, (row) => row.depositId),
  (deposit) => {
    const { userId, userName, reversedAt } = deposit;
    const doubt = doubtOf(deposit);
    return {
      title: `Bank deposit of ${shillings(deposit.amount)}`,
      status: statusOf(deposit),
      about: userId && (
        <>
          {deposit.status === "CREDITED" ? "Credited to" : "Has the reference of"}{" "}
          <CustomerLink userId={userId} userName={userName ?? userId} />
        </>
      ),
      actions: <Decisions deposit={deposit} />,
      children: (
        <>
          {doubt && <p class="notice warn">{DOUBTS[doubt]}</p>}
          <div class="pair">
            <Section title="In the bank's statement">
              <Facts
                of={{
                  "Narration": deposit.narration,
                  "Banked": day(deposit.bankedAt),
                  "Bank's reference": code(deposit.bankReference),
                }}
              />
            </Section>
            <Section title="Details">
              <Facts
                of={{
                  Uploaded: when(deposit.createdAt),
                  Reversed: reversedAt && when(reversedAt),
                  Receipt: code(deposit.transactionRef),
                  Id: code(deposit.depositId),
                }}
              />
            </Section>
          </div>
        </>
      ),
    };
  },
);

export const deposits: View = {
  path: "deposits",
  title: "Bank deposits",
  menu: { group: "Business", icon: "slip" },
  kind: "DEPOSIT",
  queue: { name: "deposits", label: "Deposits to assign", query: { status: "UNASSIGNED" } },
  Main: listPage(
    depositList,
    "Money that customers send to our bank account. It arrives with the bank's statement.",
    <a href="#statements?source=BANK">Upload a statement</a>,
  ),
  Detail,
};
