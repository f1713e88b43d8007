import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import {
  Amount,
  AmountOrZero,
  choice,
  filter,
  Id,
  IdempotencyKey,
  Money,
  Note,
  Noted,
  optional,
  Time,
} from "../../_shared/http/fields.ts";
import { pageOf, PageQuery } from "../../_shared/http/pages.ts";
import { keyReused } from "../../_shared/http/refusals.ts";

const KINDS = [
  "SETTLEMENT",
  "FLOAT_FUNDING",
  "GATEWAY_CHARGES",
  "CAPITAL",
  "DRAWING",
  "ADJUSTMENT_BANKED",
] as const;

const Treasury = z.object({
  owed: Money.meta({ description: "What customers are owed" }),
  held: Money.meta({ description: "What is held at Selcom and at the bank" }),
  surplus: Money.meta({ description: "Held, less owed. Below zero, customers are not covered" }),
  parts: z.object({
    owed: z.object({ wallets: Money, escrow: Money, payoutsInFlight: Money, unclaimed: Money }),
    held: z.object({ collections: Money, float: Money, bank: Money }),
    surplus: z.object({
      ownerFunds: Money,
      revenue: Money,
      selcomFees: Money,
      manualAdjustments: Money,
      losses: Money,
    }),
  }).meta({ description: "Each group adds up to its total" }),
  reportedFloat: Money.nullable().meta({ description: "The float as Selcom last reported it" }),
  reportedFloatAt: Time.nullable(),
}).meta({ id: "Treasury" });

const Movement = z.object({
  movementId: Id,
  kind: z.enum(KINDS),
  amount: Money,
  fee: Money.meta({ example: 0 }),
  note: z.string(),
  createdBy: Id,
  createdByName: z.string().nullable(),
  createdAt: Time,
  reversedAt: Time.nullable(),
}).meta({ id: "Movement" });

const position = endpoint({
  id: "getTreasury",
  method: "GET",
  path: "/admin/treasury",
  summary: "Get what customers are owed, what is held for them, and the surplus",
  access: "staff",
  message: "Treasury retrieved successfully",
  data: Treasury,
  handle: ({ call }) => call("treasury.position"),
});

const list = endpoint({
  id: "listMovements",
  method: "GET",
  path: "/admin/treasury/movements",
  summary: "List the movements between our own accounts, newest first",
  access: "staff",
  query: PageQuery.extend({ kind: filter(choice(KINDS)) }),
  message: "Movements retrieved successfully",
  data: pageOf(Movement),
  handle: ({ call, query }) => call("treasury.list", query),
});

const record = endpoint({
  id: "recordMovement",
  method: "POST",
  path: "/admin/treasury/movements",
  summary: "Record money that has moved between our own accounts",
  access: "staff",
  body: z.object({
    kind: choice(KINDS),
    amount: Amount,
    fee: optional(AmountOrZero).meta({
      description: "What Selcom kept of a SETTLEMENT, on top of the amount",
    }),
    idempotencyKey: IdempotencyKey,
    note: Note,
  }, "must be an object"),
  mayWait: true,
  message: "Movement recorded successfully",
  data: Movement,
  refusals: {
    ...keyReused,
    CUSTOMERS_NOT_COVERED: [
      400,
      "That would leave customers not covered. At most {surplus} TZS can be drawn.",
    ],
  },
  handle: ({ call, body }) => call("treasury.move", body),
});

const reverse = endpoint({
  id: "reverseMovement",
  method: "POST",
  path: "/admin/treasury/movements/{movementId}/reverse",
  summary: "Undo a movement that was recorded by mistake",
  access: "staff",
  params: z.object({ movementId: Id }),
  body: Noted,
  mayWait: true,
  message: "Movement reversed successfully",
  data: Movement,
  refusals: {
    MOVEMENT_NOT_FOUND: [404, "Movement not found"],
    ALREADY_REVERSED: [400, "This movement has already been reversed."],
  },
  handle: ({ call, params, body }) => call("treasury.reverse", { id: params.movementId, ...body }),
});

export const endpoints = [position, list, record, reverse];
