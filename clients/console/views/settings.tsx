import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Hazina, Schemas } from "../../typescript/src/index.ts";
import { Field, Form, type Values } from "../forms.tsx";
import { Show, useLoad } from "../loading.tsx";
import { inWords } from "../rows.tsx";

const GROUPS = {
  "Fees": /Fee/,
  "Rate limits": /PerMinute$/,
  "One-time codes": /^otp/,
  "Timers": /Seconds$|Polls$/,
  "Limits": /./,
};

const groupOf = (name: string) => Object.entries(GROUPS).find(([, pattern]) => pattern.test(name))?.[0];

/** Only what was edited is sent, so that two operators do not undo each other's changes. */
function changesTo(settings: Schemas["Settings"], values: Values): Record<string, unknown> {
  const entered = Object.entries(settings).map(([name, old]) =>
    [name, typeof old === "boolean" ? name in values : values[name] || null] as const
  );
  return Object.fromEntries(entered.filter(([name, value]) => String(value) !== String(settings[name])));
}

export function Settings({ api }: { api: Hazina }): VNode {
  const loaded = useLoad(() => api.get("/admin/settings"));
  const [saved, setSaved] = useState("");

  async function save(settings: Schemas["Settings"], values: Values): Promise<void> {
    const changes = changesTo(settings, values);
    setSaved("");
    await api.patch("/admin/settings", { body: { ...changes, note: values.note || null } });
    setSaved(`Changed: ${Object.keys(changes).map(inWords).join(", ") || "nothing"}.`);
    loaded.reload();
  }

  return (
    <Show from={loaded}>
      {(settings) => (
        <Form
          key={JSON.stringify(settings)}
          class="card"
          action="Save"
          onSubmit={(values) => save(settings, values)}
        >
          {Object.keys(GROUPS).map((group) => (
            <fieldset key={group}>
              <legend>{group}</legend>
              {Object.entries(settings).filter(([name]) => groupOf(name) === group).sort().map((
                [name, value],
              ) =>
                typeof value === "boolean"
                  ? (
                    <Field
                      key={name}
                      label={inWords(name)}
                      name={name}
                      type="checkbox"
                      defaultChecked={value}
                      required={false}
                    />
                  )
                  : (
                    <Field
                      key={name}
                      label={inWords(name)}
                      name={name}
                      inputMode="decimal"
                      defaultValue={String(value ?? "")}
                      placeholder="Off"
                      required={false}
                    />
                  )
              )}
            </fieldset>
          ))}
          <Field label="Note for the audit log" name="note" required={false} />
          {saved && <p class="news" role="status">{saved}</p>}
        </Form>
      )}
    </Show>
  );
}
