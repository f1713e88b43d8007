import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { Schemas } from "../../typescript/src/index.ts";
import { type Column, named, text } from "../frame/columns.tsx";
import { useHrefOf } from "../frame/links.tsx";
import { Show } from "../frame/loading.tsx";
import { Page } from "../frame/page.tsx";
import { go, useRoute } from "../frame/route.ts";
import { useRead } from "../frame/staff.ts";
import { Table } from "../frame/table.tsx";
import type { View } from "../frame/view.ts";

const COLUMNS: Column<Schemas["SearchHit"]>[] = [
  text("Result", (hit) => hit.label),
  named("Kind", (hit) => hit.kind),
];

/** A phone number matches a customer and their payments. Staff on a support call want the customer first. */
function customersFirst(hits: Schemas["SearchHit"][]): Schemas["SearchHit"][] {
  return hits.toSorted((one, other) => Number(other.kind === "CUSTOMER") - Number(one.kind === "CUSTOMER"));
}

function Results({ q }: { q: string }): VNode {
  const hits = useRead((api) => api.get("/admin/search", { query: { q } }), q);
  const hrefOf = useHrefOf();
  const only = hits.data?.length === 1 ? hrefOf(hits.data[0]) : undefined;
  useEffect(() => void (only && go(only, "replace")), [only]);
  return (
    <div class="card">
      <Show from={hits}>
        {(rows) => (
          <Table columns={COLUMNS} rows={customersFirst(rows)} href={hrefOf} empty="Nothing matches." />
        )}
      </Show>
    </div>
  );
}

function Main(): VNode {
  const { q } = useRoute().query;
  return (
    <Page
      title={q ? `Results for “${q}”` : "Search"}
      about="The box above takes any id or reference, the start of a name or an email, or six digits of a phone."
    >
      {q && <Results key={q} q={q} />}
    </Page>
  );
}

export const search: View = { path: "search", title: "Search", Main };
