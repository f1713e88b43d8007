import type { Schemas } from "../../typescript/src/index.ts";
import { customer, exportOnly, money, text, time } from "../frame/columns.tsx";
import { detailPage } from "../frame/detail.tsx";
import { byText } from "../frame/filters.tsx";
import { CustomerLink } from "../frame/links.tsx";
import { type Listing, listPage } from "../frame/list.tsx";
import { code, Facts, Section } from "../frame/page.tsx";
import { rowWithId } from "../frame/paging.ts";
import type { View } from "../frame/view.ts";
import { shillings, when } from "../frame/words.ts";

type Transfer = Schemas["StaffTransfer"];

const sentAt = (transfer: Transfer) => transfer.completedAt ?? transfer.createdAt;

export const transferList: Listing<Transfer> = {
  name: "transfers",
  read: (api, query) => api.get("/admin/transfers", { query }),
  opens: (transfer) => ({ kind: "TRANSFER", id: transfer.transferId }),
  filters: [byText("Phone or reference")],
  columns: [
    money("Amount", (transfer) => transfer.amount),
    customer("From", (transfer) => [transfer.senderId, transfer.senderName]),
    customer("To", (transfer) => [transfer.recipientId, transfer.recipientName]),
    text("Note", (transfer) => transfer.note),
    time("Sent", sentAt),
    exportOnly("Fee", (transfer) => transfer.fee),
    exportOnly("Receipt", (transfer) => transfer.transactionRef),
    exportOnly("Id", (transfer) => transfer.transferId),
  ],
};

const Detail = detailPage(
  async (api, id) =>
    rowWithId(await api.get("/admin/transfers", { query: { q: id } }), id, (row) => row.transferId),
  (transfer) => ({
    title: `Transfer of ${shillings(transfer.amount)}`,
    status: transfer.status,
    about: (
      <>
        From <CustomerLink userId={transfer.senderId} userName={transfer.senderName} /> to{" "}
        <CustomerLink userId={transfer.recipientId} userName={transfer.recipientName} />
      </>
    ),
    children: (
      <div class="pair">
        <Section title="Amount">
          <Facts
            as="sum"
            of={{ "For the recipient": transfer.amount, "Fee": transfer.fee, "Total": transfer.totalDebited }}
          />
        </Section>
        <Section title="Details">
          <Facts
            of={{
              "Sent": when(sentAt(transfer)),
              "To the phone": transfer.recipientPhone,
              "Sender's note": transfer.note,
              "Receipt": code(transfer.transactionRef),
              "Id": code(transfer.transferId),
            }}
          />
        </Section>
      </div>
    ),
  }),
);

export const transfers: View = {
  path: "transfers",
  title: "Transfers",
  menu: { group: "Business", icon: "swap" },
  kind: "TRANSFER",
  Main: listPage(transferList, "Money that customers have sent to each other."),
  Detail,
};
