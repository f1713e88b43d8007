import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { filter, Id, Money, text, Time } from "../../_shared/http/fields.ts";
import { pageOf, PageQuery } from "../../_shared/http/pages.ts";
import { DayFilters, Subject } from "../../_shared/http/staff.ts";

const AuditEntry = z.object({
  id: z.int(),
  actorId: Id,
  actorName: z.string().nullable(),
  action: z.string().meta({ example: "SETTINGS_CHANGED" }),
  subjectId: z.string().nullable(),
  subject: Subject,
  amount: Money.nullable(),
  details: z.record(z.string(), z.unknown()),
  note: z.string().nullable(),
  createdAt: Time,
}).meta({ id: "AuditEntry" });

const list = endpoint({
  id: "listAuditEntries",
  method: "GET",
  path: "/admin/audit-log",
  summary: "List what staff have changed, newest first",
  access: "staff",
  query: PageQuery.extend({
    action: filter(text(100).toUpperCase()).meta({ example: "WALLET_CREDITED" }),
    userId: filter(Id).meta({ description: "Only what was done to this customer" }),
    ...DayFilters,
  }),
  message: "Audit log retrieved successfully",
  data: pageOf(AuditEntry),
  handle: ({ call, query }) => call("audit.list", query),
});

export const endpoints = [list];
