import { detailPage } from "../../frame/detail.tsx";
import { CustomerLink } from "../../frame/links.tsx";
import { List, listPage } from "../../frame/list.tsx";
import { code, Facts, Section, Split } from "../../frame/page.tsx";
import { Table } from "../../frame/table.tsx";
import type { View } from "../../frame/view.ts";
import { inWords, shillings, when } from "../../frame/words.ts";
import { itemColumns, orderList } from "./list.ts";

const Detail = detailPage(
  (api, checkoutId) => api.get("/checkouts/{checkoutId}", { params: { checkoutId } }),
  ({ checkoutId, group, ...checkout }) => ({
    title: `Checkout of ${shillings(checkout.amount)}`,
    status: checkout.status,
    about: (
      <>
        Offered by <CustomerLink userId={checkout.sellerId} userName={checkout.sellerName} />
      </>
    ),
    children: (
      <>
        <Split
          side={
            <Section title="Details">
              <Facts
                of={{
                  "Made": when(checkout.createdAt),
                  "Open until": when(checkout.expiresAt),
                  "Ways to pay": checkout.paymentMethods.map(inWords).join(", "),
                  "Seats taken": group && `${group.seatsTaken} of ${group.seats}`,
                  "Only for": checkout.buyerId && (
                    <CustomerLink userId={checkout.buyerId} userName="One buyer" />
                  ),
                  "Id": code(checkoutId),
                }}
              />
            </Section>
          }
        >
          <Section title="Items">
            <Table columns={itemColumns} rows={checkout.items} />
          </Section>
        </Split>
        <Section title="Orders">
          <List of={orderList} within={{ q: checkoutId }} />
        </Section>
      </>
    ),
  }),
);

export const checkouts: View = {
  path: "checkouts",
  title: "Checkouts",
  kind: "CHECKOUT",
  Main: listPage(orderList, "These became orders. Search for any other checkout by its id."),
  Detail,
};
