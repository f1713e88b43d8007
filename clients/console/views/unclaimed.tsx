import type { VNode } from "preact";
import type { Schemas } from "../../typescript/src/index.ts";
import { customer, exportOnly, money, status, time } from "../frame/columns.tsx";
import { chosenCustomer, CustomerField } from "../frame/customer-field.tsx";
import { Decision } from "../frame/decision.tsx";
import { detailPage } from "../frame/detail.tsx";
import { byChoice } from "../frame/filters.tsx";
import { CustomerLink } from "../frame/links.tsx";
import { type Listing, listPage } from "../frame/list.tsx";
import { code, Facts, Section } from "../frame/page.tsx";
import { rowWithId } from "../frame/paging.ts";
import type { View } from "../frame/view.ts";
import { shillings, when } from "../frame/words.ts";

type Unclaimed = Schemas["Unclaimed"];

export const unclaimedList: Listing<Unclaimed> = {
  name: "unclaimed amounts",
  read: (api, query) => api.get("/admin/unclaimed", { query }),
  opens: (row) => ({ kind: "UNCLAIMED", id: row.unclaimedId }),
  filters: [byChoice("status", "Status", ["HELD", "RETURNED"])],
  columns: [
    money("Amount", (row) => row.amount),
    status((row) => row.status),
    customer("Owner", (row) => [row.userId, row.userName]),
    time("Set aside", (row) => row.createdAt),
    exportOnly("Returned", (row) => row.returnedAt?.replace("T", " ")),
    exportOnly("Id", (row) => row.unclaimedId),
  ],
};

function Returns({ unclaimedId, userId, userName, amount }: Unclaimed): VNode {
  const path = "/admin/unclaimed/{unclaimedId}/return";
  const params = { unclaimedId };
  const shared = {
    parties: [userId],
    figures: { "Owner": userName, "To return": amount },
    noteHelp: "Say how you know that it is theirs.",
  };
  return (
    <>
      <Decision
        {...shared}
        label="Return from the bank"
        effect="This only books the payment. You must make it from the bank yourself."
        send={(api, { note }) => api.post(path, { params, body: { note } })}
        done={`Booked ${shillings(amount)} as paid from the bank.`}
      />
      <Decision
        {...shared}
        label="Return to a wallet"
        effect="Choose the wallet that its owner has now. It is credited at once."
        send={(api, values) =>
          api.post(path, { params, body: { userId: chosenCustomer(values), note: values.note } })}
        done={`Returned ${shillings(amount)} to the wallet.`}
      >
        <CustomerField />
      </Decision>
    </>
  );
}

const Detail = detailPage(
  async (api, id) =>
    rowWithId(await api.get("/admin/unclaimed", { query: { id } }), id, (row) => row.unclaimedId),
  (row) => ({
    title: `${shillings(row.amount)} unclaimed`,
    status: row.status,
    about: (
      <>
        From the closed wallet of <CustomerLink {...row} />
      </>
    ),
    actions: row.status === "HELD" && <Returns {...row} />,
    children: (
      <Section title="Details">
        <Facts
          of={{
            "Set aside": when(row.createdAt),
            "Returned": row.returnedAt && when(row.returnedAt),
            "How": row.returnedAt && (row.returnedTo
              ? <CustomerLink userId={row.returnedTo} userName="To their new wallet" />
              : "From the bank"),
            "Id": code(row.unclaimedId),
          }}
        />
      </Section>
    ),
  }),
);

export const unclaimed: View = {
  path: "unclaimed",
  title: "Unclaimed money",
  menu: { group: "Finance", icon: "tray" },
  kind: "UNCLAIMED",
  Main: listPage(unclaimedList, "What was left in closed wallets, or reached them later. It is still owed."),
  Detail,
};
