import { isRecord } from "../../typescript/src/errors.ts";
import type { Schemas } from "../../typescript/src/index.ts";
import { exportOnly, link, money, named, text, time } from "../frame/columns.tsx";
import { BY_DAYS, byChoice } from "../frame/filters.tsx";
import { type Listing, listPage } from "../frame/list.tsx";
import type { View } from "../frame/view.ts";
import { figure, inWords, when } from "../frame/words.ts";
import { describeSetting, valueInWords } from "./settings/catalogue.ts";

type Entry = Schemas["AuditEntry"];

const ACTIONS = [
  "WALLET_CREDITED",
  "WALLET_DEBITED",
  "WALLET_DEACTIVATED",
  "WALLET_ACTIVATED",
  "TOP_UP_RESOLVED",
  "TOP_UP_REVERSED",
  "PAYOUT_RESOLVED",
  "DISPUTE_RESOLVED",
  "ORDER_RESOLVED",
  "CHECKOUT_CREATED",
  "MERCHANT_STATUS_SET",
  "MOVEMENT_RECORDED",
  "MOVEMENT_REVERSED",
  "APPROVAL_REQUESTED",
  "APPROVAL_APPROVED",
  "APPROVAL_REJECTED",
  "FINDING_CLOSED",
  "STATEMENT_COMPARED",
  "SETTINGS_CHANGED",
];

/** Details that another column gives, or that only a machine can read. The export has them all. */
const UNSAID = /^(amount|fee|summary|sha256|requestedBy|.*Id)$/;

function plainly(value: unknown): string {
  if (typeof value === "number") return figure(value);
  if (typeof value !== "string") return JSON.stringify(value);
  if (/^[\d-]{10}T/.test(value) && Date.parse(value)) return when(value);
  return /^[A-Z_]+$/.test(value) ? inWords(value) : value;
}

function detailInWords([name, value]: [string, unknown]): string {
  if (!isRecord(value) || !("to" in value)) return `${inWords(name)}: ${plainly(value)}`;
  return `${describeSetting(name).label}: ${valueInWords(name, value.from)} → ${
    valueInWords(name, value.to)
  }`;
}

function detailsOf({ details, subject }: Entry): string {
  return Object.entries(details)
    .filter(([name, value]) => value !== null && !UNSAID.test(name) && !(subject && name === "kind"))
    .map(detailInWords).join("\n");
}

export const auditList: Listing<Entry> = {
  name: "staff actions",
  read: (api, query) => api.get("/admin/audit-log", { query }),
  filters: [byChoice("action", "Action", ACTIONS), ...BY_DAYS],
  columns: [
    {
      ...named("Action", (entry) => entry.action),
      style: "short",
      show: (entry) => (
        <>
          {inWords(entry.action)}
          <small>by {entry.actorName ?? entry.actorId}</small>
        </>
      ),
    },
    exportOnly("By", (entry) => entry.actorName ?? entry.actorId),
    link("About", (entry) => entry.subject),
    money("Amount", (entry) => entry.amount),
    text("Note", (entry) => entry.note, detailsOf),
    time("When", (entry) => entry.createdAt),
    exportOnly("Subject's id", (entry) => entry.subjectId),
    exportOnly("Details", (entry) => JSON.stringify(entry.details)),
  ],
};

export const audit: View = {
  path: "audit",
  title: "Audit log",
  menu: { group: "Admin", icon: "clock" },
  Main: listPage(auditList, "Everything that staff have changed, and why."),
};
