/** Controls whose values are in the URL. */
import type { VNode } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { go, hrefWith, type Query } from "./route.ts";
import { inWords } from "./words.ts";

export interface Filter {
  /** The API's query parameter. */
  name: string;
  label: string;
  /** Makes it a choice. */
  options?: readonly string[];
  type?: "date" | "search";
  hint?: string;
}

export const byChoice = (name: string, label: string, options: readonly string[]): Filter => ({
  name,
  label,
  options,
});
export const byText = (hint: string): Filter => ({ name: "q", label: "Find", type: "search", hint });
export const BY_DAYS: Filter[] = [
  { name: "startDate", label: "From", type: "date" },
  { name: "endDate", label: "To", type: "date" },
];

function Control({ name, label, options, type, hint, value }: Filter & { value: string }): VNode {
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  // Only a change of the URL overwrites what is being typed.
  useLayoutEffect(() => {
    if (input.current && input.current.value !== value) input.current.value = value;
  }, [value]);
  // A year that is still being typed, such as 0020, is below `min`.
  const apply = ({ currentTarget }: { currentTarget: HTMLInputElement | HTMLSelectElement }) =>
    currentTarget.validity.valid && go(hrefWith({ [name]: currentTarget.value.trim() }));

  return (
    <div class={`filter ${type ?? ""} ${value && "set"}`}>
      <label for={id}>{label}</label>
      {options
        ? (
          <select id={id} value={value} onChange={apply}>
            {[...new Set(["", ...options, value])].map((option) => (
              <option key={option} value={option}>{inWords(option) || "All"}</option>
            ))}
          </select>
        )
        : type === "date"
        ? <input id={id} ref={input} type="date" min="2000-01-01" max="9999-12-31" onChange={apply} />
        : <input id={id} ref={input} type="search" placeholder={hint} onChange={apply} />}
    </div>
  );
}

export function Filters({ filters, values }: { filters: Filter[]; values: Query }): VNode {
  return (
    <>
      {filters.map((filter) => <Control key={filter.name} {...filter} value={values[filter.name] ?? ""} />)}
    </>
  );
}

interface TabsProps {
  label: string;
  /** Each tab's words and address. */
  tabs: [string, string][];
  current?: string;
  as?: "tabs" | "segments";
}

export function Tabs({ label, tabs, current, as = "tabs" }: TabsProps): VNode {
  return (
    <nav class={as} aria-label={label}>
      {tabs.map(([words, href]) => (
        <a key={words} href={href} aria-current={words === current || undefined}>{words}</a>
      ))}
    </nav>
  );
}
