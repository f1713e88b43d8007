import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { isRecord, refusalFrom } from "../../typescript/src/errors.ts";
import type { Config } from "../connection.ts";
import { Form } from "../frame/forms.tsx";
import { useLoad } from "../frame/loading.tsx";

export const simulatorOf = ({ supabaseUrl }: Config): string => `${supabaseUrl}/functions/v1/sandbox`;

async function ask(config: Config, method: "GET" | "POST"): Promise<Record<string, unknown>> {
  const response = await fetch(`${simulatorOf(config)}/sample-month`, { method });
  const reply: unknown = await response.json().catch(() => undefined);
  if (!response.ok || !isRecord(reply)) throw refusalFrom(response, reply);
  return reply;
}

/** Offers to fill the sandbox, and then says what to try. `onFilled` is for staff who are already signed in. */
export function SampleMonth({ config, onFilled }: { config: Config; onFilled?(): void }): VNode | null {
  const { data } = useLoad(() => ask(config, "GET"));
  const [month, setMonth] = useState<Record<string, unknown>>();

  if (month) {
    const ideas: unknown[] = Array.isArray(month.tryThis) ? month.tryThis : [];
    return (
      <section class="card stack" aria-label="Sample month">
        <p class="notice good" role="status">{String(month.message)}</p>
        <ul>{ideas.map(String).map((idea) => <li key={idea}>{idea}</li>)}</ul>
        {!onFilled && <a href="#overview">Open the overview</a>}
      </section>
    );
  }
  if (data?.filled !== false) return null;
  return (
    <Form
      class="card offer"
      action="Fill with a sample month"
      onSubmit={() => ask(config, "POST").then(setMonth).then(onFilled)}
    >
      <div>
        <h2>See the console with a month of business</h2>
        <p class="quiet">Customers, top-ups, payouts, sales and disputes. It takes a few seconds.</p>
      </div>
    </Form>
  );
}
