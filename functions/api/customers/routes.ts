import { z } from "zod";
import { Channel } from "../../_shared/http/channels.ts";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { Id, Money, Time } from "../../_shared/http/fields.ts";

const Customer = z.object({
  userId: Id,
  name: z.string(),
  phone: z.string().nullable(),
  email: z.string().nullable(),
  createdAt: Time.nullable(),
  walletId: Id.nullable().meta({ description: "Null until they first use their wallet" }),
  isActive: z.boolean(),
  deactivatedBy: z.enum(["OWNER", "ADMIN"]).nullable(),
  deactivationReason: z.string().nullable(),
  closedAt: Time.nullable(),
  merchantStatus: z.enum(["unverified", "verified", "rejected"]).nullable(),
  balance: Money,
  inEscrow: Money.meta({ description: "Paid for purchases, and neither released nor refunded yet" }),
  dueFromSales: Money.meta({ description: "What their open sales will pay them, after the fee" }),
  inFlight: Money.meta({
    description: "Taken for payouts that are neither paid nor refunded yet, with their fees",
  }),
  channels: z.array(Channel),
}).meta({ id: "Customer" });

const read = endpoint({
  id: "getCustomer",
  method: "GET",
  path: "/admin/customers/{userId}",
  summary: "Get a customer, and where their money is",
  access: "staff",
  params: z.object({ userId: Id }),
  message: "Customer retrieved successfully",
  data: Customer,
  handle: ({ call, params }) => call("customers.get", params),
});

export const endpoints = [read];
