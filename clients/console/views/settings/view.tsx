import type { VNode } from "preact";
import { readAmount } from "../../../../functions/_shared/money.ts";
import type { Schemas } from "../../../typescript/src/index.ts";
import { Decision } from "../../frame/decision.tsx";
import { Choice, Field, type Values } from "../../frame/forms.tsx";
import { Show } from "../../frame/loading.tsx";
import { Page, Section } from "../../frame/page.tsx";
import { PauseButton } from "../../frame/pause.tsx";
import { useRead } from "../../frame/staff.ts";
import type { View } from "../../frame/view.ts";
import { figure, TIME_UNITS, unitOf } from "../../frame/words.ts";
import { type Described, describeSetting, GROUP_NAMES, valueInWords } from "./catalogue.ts";

type Value = Schemas["Settings"][string];
type Setting = Described & Schemas["SettingRange"] & { value: Value };

function rangeInWords({ name, lowest, highest }: Setting): string {
  return `from ${valueInWords(name, lowest)} to ${valueInWords(name, highest)}`;
}

/** What the fields mean, in the API's unit. Undefined if the setting cannot take that. */
function entered(setting: Setting, { typed, length = "1" }: Values): Value | undefined {
  if (typeof setting.value === "boolean") return !setting.value;
  if (typed === undefined) return setting.value;
  if (typed.trim() === "") return setting.mayBeOff ? null : undefined;
  const read = readAmount(typed);
  // 1.1 hours is not a whole number of seconds in floating point.
  const value = "amount" in read ? Number((Number(read.amount) * Number(length)).toFixed(6)) : NaN;
  return value >= (setting.lowest ?? 0) && value <= (setting.highest ?? Infinity) ? value : undefined;
}

function Fields({ setting }: { setting: Setting }): VNode {
  const { value, unit, mayBeOff } = setting;
  const isTime = unit === "seconds";
  const length = isTime ? unitOf(Number(value))[1] : 1;
  return (
    <div class="fields">
      <Field
        label={unit && !isTime ? `New value (${unit})` : "New value"}
        name="typed"
        inputMode="decimal"
        autocomplete="off"
        required={!mayBeOff}
        defaultValue={typeof value === "number" ? figure(value / length) : ""}
        help={mayBeOff ? "Leave it empty to turn this off." : undefined}
      />
      {isTime && (
        <Choice
          label="Unit"
          name="length"
          initial={String(length)}
          options={TIME_UNITS.map(([unit, length]) => [String(length), `${unit}s`])}
        />
      )}
    </div>
  );
}

function Change({ setting }: { setting: Setting }): VNode {
  const { name, label, help, value } = setting;
  const isSwitch = typeof value === "boolean";
  function after(values: Values): string {
    const next = entered(setting, values);
    return next === undefined ? "Not allowed" : valueInWords(name, next);
  }
  return (
    <Decision
      label={isSwitch ? `Turn ${value ? "off" : "on"}` : "Change"}
      title={label}
      action="Save"
      effect={help ?? "A change applies at once."}
      figures={(values) => ({ Now: valueInWords(name, value), After: after(values) })}
      send={(api, values) => {
        const next = entered(setting, values);
        if (next === undefined) throw new Error(`This must be ${rangeInWords(setting)}.`);
        return api.patch("/admin/settings", { body: { [name]: next, note: values.note } });
      }}
      done={(values) => `Saved. ${label}: ${after(values)}.`}
    >
      {!isSwitch && <Fields setting={setting} />}
    </Decision>
  );
}

function Line({ setting }: { setting: Setting }): VNode {
  const { name, label, help, value } = setting;
  return (
    <div class="line" role="group" aria-label={label}>
      <div>
        <h3>{label}</h3>
        <p class="quiet">{help}</p>
      </div>
      <strong>{valueInWords(name, value)}</strong>
      {name === "payoutsPaused" && !value ? <PauseButton /> : <Change setting={setting} />}
    </div>
  );
}

function Groups({ settings }: { settings: Setting[] }): VNode {
  const groups = Map.groupBy(
    settings.toSorted((one, other) => one.place - other.place),
    ({ group }) => group,
  );
  return (
    <>
      {GROUP_NAMES.filter((group) => groups.has(group)).map((group) => (
        <Section key={group} title={group}>
          <div>{groups.get(group)?.map((setting) => <Line key={setting.name} setting={setting} />)}</div>
        </Section>
      ))}
    </>
  );
}

function Main(): VNode {
  const settings = useRead(async (api) => {
    const [values, ranges] = await Promise.all([
      api.get("/admin/settings"),
      api.get("/admin/settings/ranges"),
    ]);
    return ranges.map((range) => ({ ...range, ...describeSetting(range.name), value: values[range.name] }));
  });
  return (
    <Page
      title="Settings"
      about="A change applies at once. A request that already exists keeps its fees and its deadline."
    >
      <Show from={settings}>{(settings) => <Groups settings={settings} />}</Show>
    </Page>
  );
}

export const settings: View = {
  path: "settings",
  title: "Settings",
  menu: { group: "Admin", icon: "sliders" },
  Main,
};
