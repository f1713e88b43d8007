/** The parts that a page is laid out from. */
import type { ComponentChildren, VNode } from "preact";
import { useEffect } from "preact/hooks";
import { Pill } from "./pill.tsx";
import { shillings } from "./words.ts";

export interface PageProps {
  title: string;
  status?: string;
  /** A line under the title. */
  about?: ComponentChildren;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

export function Page(
  { title, status, about, actions, children, parent }: PageProps & {
    parent?: { path: string; title: string };
  },
): VNode {
  useEffect(() => void (document.title = `${title} · Hazina console`), [title]);
  return (
    <div class="page">
      <div class="page-head">
        <div>
          {parent && <a class="parent" href={`#${parent.path}`}>{parent.title}</a>}
          <div class="title">
            <h1>{title}</h1>
            {status && <Pill status={status} />}
          </div>
          {about && <p class="quiet">{about}</p>}
        </div>
        <div class="actions">{actions}</div>
      </div>
      {children}
    </div>
  );
}

interface SectionProps {
  title: string;
  /** Goes opposite the title. */
  aside?: ComponentChildren;
  children: ComponentChildren;
}

export function Section({ title, aside, children }: SectionProps): VNode {
  return (
    <section class="card section" aria-label={title}>
      <div class="section-head">
        <h2>{title}</h2>
        {aside}
      </div>
      {children}
    </section>
  );
}

/** A wide column of sections beside a narrow one. */
export function Split({ side, children }: { side: ComponentChildren; children: ComponentChildren }): VNode {
  return (
    <div class="split">
      <div class="stack">{children}</div>
      <div class="stack">{side}</div>
    </div>
  );
}

/** Values by their labels. A number is an amount of money, and a label with no value is left out. */
export type Labelled = Record<string, ComponentChildren>;

interface FactsProps {
  of: Labelled;
  /** `sum` is `figures` whose last line is the total. */
  as?: "details" | "figures" | "sum";
}

export function Facts({ of, as = "details" }: FactsProps): VNode {
  return (
    <dl class={`facts ${as}`}>
      {Object.entries(of).filter(([, value]) => value || value === 0).map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{typeof value === "number" ? shillings(value) : value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** A row of headline figures: each one's label, its value, and perhaps what it means. */
export function Stats({ of }: { of: [string, string, string?][] }): VNode {
  return (
    <dl class="stats">
      {of.map(([label, value, meaning]) => (
        <div key={label} class="card">
          <dt>{label}</dt>
          <dd class="big">{value}</dd>
          {meaning && <dd class="quiet">{meaning}</dd>}
        </div>
      ))}
    </dl>
  );
}

/** An id or a reference, which one click selects for copying. Nothing, if there is none. */
export const code = (text?: string | null): VNode | undefined => text ? <code>{text}</code> : undefined;
