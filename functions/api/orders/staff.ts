import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { Amount, choice, filter, Note, optional } from "../../_shared/http/fields.ts";
import { pageOf, searchArguments, SearchQuery } from "../../_shared/http/pages.ts";
import { ownAccount } from "../../_shared/http/refusals.ts";
import { DayFilters, Owner, Story } from "../../_shared/http/staff.ts";
import { orderNotFound, stepRefusals } from "./refusals.ts";
import { Order, ORDER_STATUSES, OrderId } from "./schemas.ts";

const StaffOrder = Order.extend({ buyerName: z.string(), sellerName: z.string() }).meta({ id: "StaffOrder" });

const Party = Owner.extend({
  isActive: z.boolean(),
  disputes: z.array(StaffOrder).meta({ description: "Their other disputes, on either side, newest first" }),
}).meta({ id: "OrderParty" });

const search = endpoint({
  id: "searchOrders",
  method: "GET",
  path: "/admin/orders",
  summary: "Search everyone's orders",
  access: "staff",
  forBackend: true,
  query: SearchQuery.extend({ status: filter(choice(ORDER_STATUSES)), ...DayFilters }),
  message: "Orders retrieved successfully",
  data: pageOf(StaffOrder),
  handle: ({ call, query }) => call("orders.search", { ...searchArguments(query), typed: query.q }),
});

const read = endpoint({
  id: "getOrderDetail",
  method: "GET",
  path: "/admin/orders/{orderId}",
  summary: "Get an order, with both sides, its timeline and its postings",
  access: "staff",
  params: OrderId,
  message: "Order retrieved successfully",
  data: StaffOrder.extend({ buyer: Party, seller: Party, ...Story }).meta({ id: "OrderDetail" }),
  refusals: orderNotFound,
  handle: ({ call, params }) => call("orders.detail", { id: params.orderId }),
});

const resolve = endpoint({
  id: "resolveOrder",
  method: "POST",
  path: "/admin/orders/{orderId}/resolve",
  summary: "Decide a dispute, or end any order whose money is still held",
  access: "staff",
  params: OrderId,
  body: z.object({
    outcome: choice(["RELEASED", "REFUNDED", "SPLIT"]),
    buyerAmount: optional(Amount).meta({ description: "For a SPLIT: what goes back to the buyer" }),
    note: Note,
  }, "must be an object").refine(
    ({ outcome, buyerAmount }) => (outcome === "SPLIT") === (buyerAmount !== undefined),
    {
      path: ["buyerAmount"],
      message: "is only for a SPLIT",
    },
  ),
  mayWait: true,
  message: "Dispute resolved successfully",
  data: Order,
  refusals: { ...stepRefusals, ...ownAccount },
  handle: ({ call, params, body }) => call("orders.resolve", { id: params.orderId, ...body }),
});

export const staffRoutes = [search, read, resolve];
