import type { VNode } from "preact";
import type { Hazina, Output } from "../../typescript/src/index.ts";
import { Decision } from "../forms.tsx";
import { List, Show, useLoad } from "../loading.tsx";
import { inWords, joined, Row, shillings, when } from "../rows.tsx";

const CHART_HEIGHT = 100;

function Chart({ days }: { days: Output<"get", "/admin/daily-totals"> }): VNode {
  const highest = Math.max(...days.flatMap(({ moneyIn, moneyOut }) => [moneyIn, moneyOut]));
  const total = (side: "moneyIn" | "moneyOut") => shillings(days.reduce((sum, day) => sum + day[side], 0));
  const bar = (side: string, x: number, amount: number) => {
    const height = amount && Math.max(amount / highest * CHART_HEIGHT, 1);
    return <rect class={side} x={x} width={4} y={CHART_HEIGHT - height} height={height} />;
  };

  return (
    <figure class="chart">
      <figcaption>
        <span class="in">In {total("moneyIn")}</span>
        <span class="out">Out {total("moneyOut")}</span>
      </figcaption>
      <small>{shillings(highest)}</small>
      <svg
        viewBox={`0 0 ${days.length * 10} ${CHART_HEIGHT}`}
        preserveAspectRatio="none"
        role="img"
        aria-label="Money in and out by day"
      >
        {days.map(({ date, moneyIn, moneyOut }, index) => (
          <g key={date}>
            <title>{`${date}: in ${shillings(moneyIn)}, out ${shillings(moneyOut)}`}</title>
            {bar("in", index * 10 + 1, moneyIn)}
            {bar("out", index * 10 + 5, moneyOut)}
          </g>
        ))}
      </svg>
      <small>
        <span>{days[0].date}</span>
        <span>Today</span>
      </small>
    </figure>
  );
}

export function Books({ api }: { api: Hazina }): VNode {
  const books = useLoad(() => api.get("/admin/books"));
  const days = useLoad(() => api.get("/admin/daily-totals"));
  return (
    <>
      <Show from={books}>
        {({ findings, accounts, total, checkedAt }) => (
          <>
            <section class="card" aria-label="Findings">
              <h2>
                Findings <span class="count">{findings.length}</span>
              </h2>
              {findings.length === 0 && (
                <p class="quiet">Nothing is amiss. The books were last checked at {when(checkedAt)}.</p>
              )}
              {findings.map(({ id, kind, message, subjectId, createdAt }) => (
                <Row key={id} title={inWords(kind)} details={[message, joined(when(createdAt), subjectId)]}>
                  <Decision
                    label="Close finding"
                    question="Closing a finding moves no money."
                    onDecide={({ note }) =>
                      api.post("/admin/findings/{findingId}/close", {
                        params: { findingId: id },
                        body: { note },
                      })}
                    onDone={books.reload}
                  />
                </Row>
              ))}
            </section>
            <div class="pair">
              <section class="card">
                <h2>The last 30 days</h2>
                <Show from={days}>{(days) => <Chart days={days} />}</Show>
              </section>
              <section class="card">
                <h2>Trial balance</h2>
                <table>
                  <tbody>
                    {[...accounts, { name: "TOTAL", balance: total }].map(({ name, balance }) => (
                      <tr key={name}>
                        <th scope="row">{inWords(name)}</th>
                        <td>{shillings(balance)}</td>
                      </tr>
                    ))}
                  </tbody>
                </table>
              </section>
            </div>
          </>
        )}
      </Show>
      <List
        title="The platform's entries"
        empty="Nothing has been posted."
        load={(query) => api.get("/admin/transactions", { query })}
      >
        {(entry) => (
          <Row
            key={entry.id}
            title={inWords(entry.account)}
            amount={entry.displayAmount}
            details={[joined(when(entry.createdAt), entry.description)]}
          />
        )}
      </List>
    </>
  );
}
