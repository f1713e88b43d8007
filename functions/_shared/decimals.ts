/** V8 has had `JSON.rawJSON` since 11.4, but not every TypeScript knows of it. */
const json: JSON & { rawJSON?(text: string): unknown } = JSON;

/** What `JSON.stringify` writes as a number with two decimals, such as 150000.00. */
export function withTwoDecimals(amount: number): unknown {
  return json.rawJSON?.(amount.toFixed(2)) ?? amount;
}
