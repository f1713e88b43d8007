import type { ComponentChildren, VNode } from "preact";

const grouped = new Intl.NumberFormat("en", {
  minimumFractionDigits: 2,
  trailingZeroDisplay: "stripIfInteger",
});

export const shillings = (amount: number): string => `${grouped.format(amount).replace("-", "−")} TZS`;

export const when = (time: string): string => time.replace("T", " ").slice(0, 16);

/** MANUAL_REVIEW and platformFee as "Manual review" and "Platform fee". */
export function inWords(name: string): string {
  const words = name.replace(/([a-z])([A-Z])/g, "$1 $2").replaceAll("_", " ").toLowerCase().replace(
    "top up",
    "top-up",
  ).replace(/\botp\b/, "OTP");
  return words[0].toUpperCase() + words.slice(1);
}

function toneOf(status: string): string {
  if (/^(completed|verified|active)$/i.test(status)) return "good";
  return /^(failed|refunded|rejected|expired|frozen|deactivated)$/i.test(status) ? "bad" : "open";
}

interface RowProps {
  title: string;
  status?: string;
  amount?: number;
  /** Lines of smaller text. Empty ones are left out. */
  details: (string | null | undefined | false)[];
  /** What can be done about it. */
  children?: ComponentChildren;
}

export function Row({ title, status, amount, details, children }: RowProps): VNode {
  return (
    <article class="row">
      <h3>{title} {status && <span class={`badge ${toneOf(status)}`}>{inWords(status)}</span>}</h3>
      {amount !== undefined && <strong>{shillings(amount)}</strong>}
      {details.map((line, index) => line && <p key={index}>{line}</p>)}
      <div class="actions">{children}</div>
    </article>
  );
}

export const joined = (...parts: (string | null | undefined)[]): string => parts.filter(Boolean).join(" · ");
