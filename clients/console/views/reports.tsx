import type { VNode } from "preact";
import type { Schemas } from "../../typescript/src/index.ts";
import { type Column, money, named } from "../frame/columns.tsx";
import { Export, type Job } from "../frame/export.tsx";
import { BY_DAYS, Filters, Tabs } from "../frame/filters.tsx";
import { Show } from "../frame/loading.tsx";
import { Facts, Page, Section, Split } from "../frame/page.tsx";
import { hrefWith, useRoute } from "../frame/route.ts";
import { useRead } from "../frame/staff.ts";
import { Table } from "../frame/table.tsx";
import type { View } from "../frame/view.ts";
import { day, figure, inWords, today } from "../frame/words.ts";

type Days = Record<"startDate" | "endDate", string>;

const monthUpTo = (endDate: string): Days => ({ startDate: `${endDate.slice(0, 8)}01`, endDate });
const dayBefore = (date: string) => new Date(Date.parse(date) - 86_400_000).toISOString().slice(0, 10);

function presets(): [string, Days][] {
  const thisMonth = monthUpTo(today());
  return [["This month", thisMonth], ["Last month", monthUpTo(dayBefore(thisMonth.startDate))]];
}

async function journal(
  { api, step, report }: Job,
  days: Days,
  format: "CSV" | "LEDGER",
): Promise<BlobPart[]> {
  const pieces: BlobPart[] = [];
  let cursor: string | undefined;
  const reader = api.with({
    onHeaders(headers) {
      // A refusal has neither header, and must leave the cursor where it is.
      if (!headers.has("X-Progress")) return;
      cursor = /[?&]cursor=(\d+)/.exec(headers.get("Link") ?? "")?.[1];
      report(Number(headers.get("X-Progress")));
    },
  });
  do {
    const piece = await step(() =>
      reader.get("/admin/reports/journal", { query: { ...days, format, cursor } })
    );
    const repeatsHeadings = format === "CSV" && pieces.length > 0;
    pieces.push(repeatsHeadings ? (await piece.text()).replace(/^.*\r\n/, "") : piece);
  } while (cursor);
  return pieces;
}

const PERIOD: Column<Schemas["PeriodReport"]["accounts"][number]>[] = [
  named("Account", (account) => account.name),
  ...(["opening", "debits", "credits", "closing"] as const).map((part) =>
    money<Record<typeof part, number>>(inWords(part), (account) => account[part], figure)
  ),
];

/** A CSV report is a file, although the client's types know only its JSON. */
async function oneFile({ step }: Job, request: () => Promise<unknown>): Promise<BlobPart[]> {
  const file = await step(request);
  if (!(file instanceof Blob)) throw new Error("The server did not send a file.");
  return [file];
}

function Files({ days }: { days: Days }): VNode {
  const span = `${days.startDate}-to-${days.endDate}`;
  const [date, format] = [days.endDate, "CSV"] as const;
  return (
    <Section title="Export">
      <div class="actions">
        <Export
          label="Journal (CSV)"
          fileName={`journal-${span}.csv`}
          make={(job) => journal(job, days, "CSV")}
        />
        <Export
          label="Journal (hledger)"
          fileName={`journal-${span}.journal`}
          make={(job) => journal(job, days, "LEDGER")}
        />
        <Export
          label="Accounts (CSV)"
          fileName={`period-${span}.csv`}
          make={(job) =>
            oneFile(job, () => job.api.get("/admin/reports/period", { query: { ...days, format } }))}
        />
        <Export
          label="Trial balance (CSV)"
          fileName={`trial-balance-${date}.csv`}
          make={(job) =>
            oneFile(job, () => job.api.get("/admin/reports/trial-balance", { query: { date, format } }))}
        />
      </div>
      <p class="quiet">The journal has every posting. The trial balance is as at the end of {day(date)}.</p>
    </Section>
  );
}

function Report({ accounts, revenue, startDate, endDate }: Schemas["PeriodReport"]): VNode {
  const bySource = Object.fromEntries(
    revenue.map(({ source, amount }) => [`${inWords(source)} fees`, amount]),
  );
  const total = revenue.reduce((sum, { amount }) => sum + amount, 0);
  return (
    <>
      <Split
        side={
          <Section title="Revenue">
            <Facts as="sum" of={{ ...bySource, Total: total }} />
          </Section>
        }
      >
        <Files days={{ startDate, endDate }} />
      </Split>
      <Section
        title="Accounts"
        aside={<small>In TZS. A credit balance is positive, and a debit balance negative.</small>}
      >
        <Table columns={PERIOD} rows={accounts} />
      </Section>
    </>
  );
}

function Main(): VNode {
  const { query } = useRoute();
  const endDate = query.endDate ?? today();
  const days = { endDate, startDate: query.startDate ?? monthUpTo(endDate).startDate };
  const report = useRead((api) => api.get("/admin/reports/period", { query: days }), days);
  const preset = presets().find(([, its]) => its.startDate === days.startDate && its.endDate === endDate);
  return (
    <Page title="Reports" about="The books over any period, in East African days.">
      <div class="toolbar">
        <Tabs
          as="segments"
          label="Period"
          tabs={presets().map(([name, days]) => [name, hrefWith(days)])}
          current={preset?.[0]}
        />
        <Filters filters={BY_DAYS} values={days} />
      </div>
      <Show from={report}>{(report) => <Report {...report} />}</Show>
    </Page>
  );
}

export const reports: View = {
  path: "reports",
  title: "Reports",
  menu: { group: "Finance", icon: "chart" },
  Main,
};
