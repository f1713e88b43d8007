/** Everything that has changed a wallet's balance. */
import type { VNode } from "preact";
import type { Schemas } from "../../../typescript/src/index.ts";
import { type Column, exportOnly, inCorner, money, text, time } from "../../frame/columns.tsx";
import { BY_DAYS, byChoice, byText } from "../../frame/filters.tsx";
import { causeOf } from "../../frame/links.tsx";
import type { Listing } from "../../frame/list.tsx";
import { Show } from "../../frame/loading.tsx";
import { Facts, Section } from "../../frame/page.tsx";
import { LARGEST_PAGE } from "../../frame/paging.ts";
import { useRead } from "../../frame/staff.ts";
import { day, figure, inWords, joined, signed } from "../../frame/words.ts";

type Entry = Schemas["Transaction"];

function feesInWords({ direction, platformFee, selcomFee }: Entry): string | undefined {
  const fees = [[platformFee, "platform fee"], [selcomFee, "transfer fee"]] as const;
  const words = fees.flatMap(([fee, name]) => fee ? [`a ${figure(fee)} ${name}`] : []).join(" and ");
  return words && `${direction === "DEBIT" || selcomFee ? "Includes" : "After"} ${words}`;
}

export const historyColumns: Column<Entry>[] = [
  text(
    "What",
    (entry) => joined(inWords(entry.type), entry.status !== "COMPLETED" && inWords(entry.status)),
    (entry) => [entry.description, feesInWords(entry)].filter(Boolean).join("\n"),
  ),
  inCorner(money("Amount", (entry) => entry.displayAmount, signed)),
  money("Balance", (entry) => entry.balanceAfter),
  { ...text("Reference", (entry) => entry.transactionRef), style: "short" },
  time("When", (entry) => entry.createdAt),
  exportOnly("Description", (entry) => entry.description),
  exportOnly("Platform fee", (entry) => entry.platformFee),
  exportOnly("Transfer fee", (entry) => entry.selcomFee),
];

export const historyOf = (userId: string): Listing<Entry> => ({
  name: "transactions",
  read: (api, query) => api.get("/admin/customers/{userId}/history", { params: { userId }, query }),
  opens: causeOf,
  filters: [
    byText("Reference or words"),
    byChoice("direction", "Direction", ["CREDIT", "DEBIT"]),
    ...BY_DAYS,
  ],
  columns: historyColumns,
});

/** The types whose total is not named by adding an s. */
const TOTAL_NAMES = new Map<Entry["type"], string>([
  ["TRANSFER_OUT", "Transfers sent"],
  ["TRANSFER_IN", "Transfers received"],
  ["UNCLAIMED", "Set aside as unclaimed"],
  ["UNCLAIMED_RETURN", inWords("UNCLAIMED_RETURN")],
]);

/** The types whose fees get a line of their own. */
const FEE_NAMES = new Map<Entry["type"], string>([["WALLET_WITHDRAWAL", "Withdrawal fees"], [
  "TRANSFER_OUT",
  "Fees on transfers",
]]);

/** The entries, oldest first, added up by type. */
function totalsOf(entries: Entry[]): Record<string, string> {
  const totals = new Map<string, number>();
  const add = (label: string, amount: number) => totals.set(label, (totals.get(label) ?? 0) + amount);
  for (const { type, displayAmount, platformFee = 0, selcomFee = 0 } of entries) {
    const feesName = FEE_NAMES.get(type);
    const fees = feesName ? platformFee + selcomFee : 0;
    add(TOTAL_NAMES.get(type) ?? `${inWords(type)}s`, displayAmount + fees);
    if (feesName && fees) add(feesName, -fees);
  }
  const creditsFirst = [...totals].sort(([, one], [, other]) => Math.sign(other) - Math.sign(one));
  return Object.fromEntries(creditsFirst.map(([label, total]) => [label, signed(total)]));
}

/** Answers "where is my money?" from the newest entries. Any older ones show as a balance brought forward. */
export function MoneyTrail({ userId }: { userId: string }): VNode {
  const recent = useRead((api) => historyOf(userId).read(api, { size: LARGEST_PAGE }), userId);
  return (
    <Section title="Where the money went">
      <Show from={recent}>
        {({ content, nextCursor }) => {
          const oldest = content.at(-1);
          if (!oldest) return <p class="empty">No money has moved.</p>;
          const opening = nextCursor !== null && oldest.balanceAfter - oldest.displayAmount;
          return (
            <Facts
              as="sum"
              of={{
                [`Brought forward on ${day(oldest.createdAt)}`]: opening,
                ...totalsOf(content.toReversed()),
                Balance: content[0].balanceAfter,
              }}
            />
          );
        }}
      </Show>
    </Section>
  );
}
