/** Choosing a customer in a dialog, by whatever the search box takes. */
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Field, Tick, type Values } from "./forms.tsx";
import { Show } from "./loading.tsx";
import { useRead } from "./staff.ts";

const TYPING_PAUSE_MS = 300;

/** No match is selected by default, so that money never goes to someone who only happened to match. */
function Matches({ q }: { q: string }): VNode {
  const hits = useRead((api) => api.get("/admin/search", { query: { q } }), q);
  return (
    <Show from={hits}>
      {(all) => {
        const customers = all.filter(({ kind }) => kind === "CUSTOMER");
        return customers.length === 0
          ? <p class="quiet">No customer matches.</p>
          : (
            <fieldset class="ticks" aria-label="Matches">
              {customers.map(({ id, label }) => (
                <Tick key={id} type="radio" name="customerId" value={id} label={label} />
              ))}
            </fieldset>
          );
      }}
    </Show>
  );
}

export function CustomerField({ label = "Customer", initial = "" }): VNode {
  const [typed, setTyped] = useState(initial);
  const [q, setQ] = useState(initial);
  useEffect(() => {
    const timer = setTimeout(() => setQ(typed), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  return (
    <>
      <Field
        label={label}
        help="Type a name, a phone or an id, and choose a match."
        defaultValue={initial}
        maxLength={200}
        autocomplete="off"
        onInput={(event) => setTyped(event.currentTarget.value.trim())}
      />
      {q && q === typed && <Matches key={q} q={q} />}
    </>
  );
}

/** The id that was chosen in a form's `CustomerField`. */
export function chosenCustomer({ customerId }: Values): string {
  if (!customerId) throw new Error("Choose one of the matches.");
  return customerId;
}
