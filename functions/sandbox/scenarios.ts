/** A phone or account number that ends in one of these gives that outcome. Any other number behaves well. */
const ENDINGS = {
  "999001": "success",
  "999002": "refusal",
  "999003": "slow-success",
  "999004": "slow-failure",
  "999005": "ambiguous",
  "999006": "timeout",
  "999007": "no-webhook",
  "999008": "wrong-amount",
  "999009": "unknown-account",
  "999010": "no-sms",
  "999011": "reversal",
  "999012": "our-fault",
  "999013": "failed",
} as const;

export type Scenario = typeof ENDINGS[keyof typeof ENDINGS] | "ordinary";

export function scenarioOf(number: string): Scenario {
  return Object.entries(ENDINGS).find(([ending]) => number.endsWith(ending))?.[1] ?? "ordinary";
}
