import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { Id, Time } from "../../_shared/http/fields.ts";
import { pageOf, PageQuery } from "../../_shared/http/pages.ts";

const AuditEntry = z.object({
  id: z.number(),
  actorId: Id,
  actorName: z.string().nullable(),
  action: z.string().meta({ example: "SETTINGS_CHANGED" }),
  subjectId: z.string().nullable(),
  details: z.record(z.string(), z.unknown()),
  note: z.string().nullable(),
  createdAt: Time,
}).meta({ id: "AuditEntry" });

const list = endpoint({
  method: "GET",
  path: "/admin/audit-log",
  summary: "List what staff have changed, newest first",
  access: "staff",
  query: PageQuery,
  message: "Audit log retrieved successfully",
  data: pageOf(AuditEntry),
  handle: ({ call, query }) => call("audit.list", query),
});

export const endpoints = [list];
