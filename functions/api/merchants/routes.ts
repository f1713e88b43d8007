import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { filter, Id, Note, optional } from "../../_shared/http/fields.ts";
import { MERCHANT_BASES } from "../../_shared/http/merchants.ts";
import { pageOf, PageQuery } from "../../_shared/http/pages.ts";
import { ownAccount } from "../../_shared/http/refusals.ts";
import { lipa } from "./lipa.ts";
import { Merchant, Status } from "./schemas.ts";

const list = endpoint({
  id: "listMerchants",
  method: "GET",
  path: "/admin/merchants",
  summary: "List merchants",
  access: "staff",
  query: PageQuery.extend({ status: filter(Status) }),
  message: "Merchants retrieved successfully",
  data: pageOf(Merchant),
  handle: ({ call, query }) => call("merchants.list", query),
});

const setStatus = endpoint({
  id: "setMerchantStatus",
  method: "PUT",
  path: "/admin/merchants/{userId}",
  summary: "Verify or reject a merchant",
  access: "staff",
  params: z.object({ userId: Id }),
  body: z.object({ status: Status, note: optional(Note) }, "must be an object"),
  mayWait: true,
  message: "Merchant updated successfully",
  data: Merchant,
  refusals: { ...ownAccount, MERCHANT_NOT_FOUND: [404, "Merchant not found"] },
  handle: ({ call, params, body }) => call("merchants.set_status", { ...params, ...body }),
});

export const endpoints = [
  ...MERCHANT_BASES.flatMap(lipa),
  list,
  setStatus,
];
