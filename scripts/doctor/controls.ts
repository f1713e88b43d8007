import type { Sql } from "postgres";
import type { Result } from "./result.ts";

const CONTROLS = [
  "approvalThreshold",
  "staffNeedSecondFactor",
  "dailyTopUpLimit",
  "maxBalance",
  "cardHoldSeconds",
];

/** Warns of controls that a live service should have turned on. A sandbox gets no warnings. */
export async function checkControls(sql: Sql): Promise<Result[]> {
  const [{ sandbox, told }] = await sql`
    select settings.is_sandbox() as sandbox,
      (select count(identity.verified_phone(admin))::integer from unnest(identity.super_admins()) admin) as told`;
  if (sandbox) return [];
  const unset = (await sql`select name from settings.entries where value in ('null', 'false')`).map((
    { name },
  ) => name);
  const off = CONTROLS.filter((name) => unset.includes(name));

  return [
    off.length === 0 ? { subject: "Controls", state: "all on" } : {
      subject: "Controls",
      state: `off: ${off.join(", ")}`,
      advice: "Turn them on under Settings before you hold customers' money. See docs/controls.md.",
    },
    told > 0 ? { subject: "Alerts", state: `texted to ${told} of the super admins` } : {
      subject: "Alerts",
      state: "nobody is told of a finding",
      advice: "Give at least one super admin a confirmed phone in Auth.",
    },
  ];
}
