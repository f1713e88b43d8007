import type { VNode } from "preact";
import type { Schemas } from "../../../typescript/src/index.ts";
import { type Column, named } from "../../frame/columns.tsx";
import { Tabs } from "../../frame/filters.tsx";
import { Show } from "../../frame/loading.tsx";
import { Facts, Page, Section, Split } from "../../frame/page.tsx";
import { PauseButton } from "../../frame/pause.tsx";
import { Pill } from "../../frame/pill.tsx";
import { hrefOf, hrefWith, useRoute } from "../../frame/route.ts";
import { useRead, useStaff } from "../../frame/staff.ts";
import { Table } from "../../frame/table.tsx";
import type { View } from "../../frame/view.ts";
import { figure, inWords, when } from "../../frame/words.ts";
import { SampleMonth } from "../../sandbox/sample-month.tsx";
import { coverOf, TOTALS } from "../treasury/view.tsx";
import { Chart } from "./chart.tsx";

type Overview = Schemas["Overview"];

const PERIODS = [7, 30, 90];
const FLOWS = new Map([["TOP_UP", "Top-ups by network"], ["PAYOUT", "Payouts by network"]]);

/** A queue that no view claims is still counted, under its own name. */
function Queues({ waiting }: { waiting: Overview["waiting"] }): VNode {
  const { views, attention } = useStaff();
  const queues = Object.entries(attention?.waiting ?? waiting).map(([name, count]) => {
    const view = views.find(({ queue }) => queue?.name === name);
    const href = view && hrefOf(view.path, undefined, view.queue?.query);
    return {
      count,
      href,
      label: view?.queue?.label ?? inWords(name),
      place: views.indexOf(view ?? views[0]),
    };
  }).filter(({ count }) => count > 0).sort((one, other) => one.place - other.place);
  return (
    <section aria-label="Needs a person">
      <h2>Needs a person</h2>
      <div class="queues">
        {queues.length === 0 && <p class="notice good">Nothing is waiting for a person.</p>}
        {queues.map(({ count, href, label }) => (
          <a key={label} class="card" href={href}>
            <span class="count">{figure(count)}</span> {label}
          </a>
        ))}
      </div>
    </section>
  );
}

function roughly(seconds: number): string {
  return seconds < 120 ? `${Math.max(Math.round(seconds), 1)} s` : `${figure(Math.round(seconds / 60))} min`;
}

const NETWORKS: Column<Overview["networks"][number]>[] = [
  named("Network", ({ network }) => network),
  {
    title: "Succeeded",
    isCorner: true,
    style: "short",
    show: ({ successRate, attempts }) => (
      <span class="rate">
        <meter value={successRate} low={0.8} optimum={1} aria-hidden="true" />
        {Math.round(successRate * 100)}% <span class="quiet">of {figure(attempts)}</span>
      </span>
    ),
  },
  {
    title: "Median time to confirm",
    style: "number",
    show: ({ medianSeconds: took }) => took === null ? "–" : roughly(took),
  },
];

function Standing({ overview }: { overview: Overview }): VNode {
  const { checkedAt, reconciledAt, sealedAt } = overview;
  const times = { "Books checked": checkedAt, "Reconciled": reconciledAt, "Sealed": sealedAt };
  return (
    <Section title="Customers' money" aside={<Pill status={coverOf(overview)} />}>
      <Facts as="sum" of={Object.fromEntries(TOTALS.map(([total, label]) => [label, overview[total]]))} />
      <Facts
        as="figures"
        of={Object.fromEntries(
          Object.entries(times).map(([label, at]) => [label, at ? when(at) : "Not yet"]),
        )}
      />
      <a href="#treasury">Open the treasury</a>
    </Section>
  );
}

function Figures({ overview }: { overview: Overview }): VNode {
  const byFlow = Map.groupBy(overview.networks, ({ flow }): string => flow);
  return (
    <>
      <Queues waiting={overview.waiting} />
      <Split side={<Standing overview={overview} />}>
        <Section title="Money in and out">
          <Chart days={overview.dailyTotals} />
        </Section>
      </Split>
      <div class="pair">
        {[...new Set([...FLOWS.keys(), ...byFlow.keys()])].map((flow) => (
          <Section key={flow} title={FLOWS.get(flow) ?? inWords(flow)}>
            <Table columns={NETWORKS} rows={byFlow.get(flow) ?? []} empty="There were none in these days." />
          </Section>
        ))}
      </div>
    </>
  );
}

function Main(): VNode {
  const { config, refresh } = useStaff();
  const { query } = useRoute();
  const days = PERIODS.find((days) => String(days) === query.days) ?? 30;
  const overview = useRead((api) => api.get("/admin/overview", { query: { days } }), days);
  const tabs = PERIODS.map((days): [string, string] => [`${days} days`, hrefWith({ days: String(days) })]);
  return (
    <Page
      title="Overview"
      actions={
        <>
          <Tabs as="segments" label="Period" tabs={tabs} current={`${days} days`} />
          <PauseButton />
        </>
      }
    >
      {config.sandbox && <SampleMonth config={config} onFilled={refresh} />}
      <Show from={overview}>{(overview) => <Figures overview={overview} />}</Show>
    </Page>
  );
}

export const overview: View = {
  path: "overview",
  title: "Overview",
  menu: { group: "", icon: "home" },
  Main,
};
