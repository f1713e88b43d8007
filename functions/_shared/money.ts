export function groupThousands(amount: string): string {
  return amount.replace(/\B(?=(\d{3})+\b)/g, ",");
}

/** 12,000 TZS */
export function formatShillings(amount: number): string {
  return `${groupThousands(String(amount))} TZS`;
}

/**
 * An amount as plain decimal text, such as "50000.5", or null if it is not written as one. Commas must
 * group thousands, so that "50,5" is refused rather than read as 505. Amounts stay text until Postgres
 * reads them.
 */
export function parseAmount(typed: string | number): string | null {
  const match = /^(\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d+))?$/.exec(String(typed).trim());
  if (!match) return null;
  const whole = match[1].replaceAll(",", "").replace(/^0+(?=\d)/, "");
  return match[2] ? `${whole}.${match[2]}` : whole;
}
