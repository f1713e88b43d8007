/** What the merchant API's routes share, for one payment and for many. */
import { z } from "zod";
import { Id, Money, Receipt, Time } from "./fields.ts";
import { OwnFieldsShown } from "./own-fields.ts";

export const AS_MERCHANT = { access: "user", rateGroup: "merchant", guard: "merchants.me" } as const;

/** Each of its routes is served under both. */
export const MERCHANT_BASES = [{ base: "/api", sandboxOnly: false }, {
  base: "/api/sandbox/disbursement",
  sandboxOnly: true,
}];

export const GatewayReference = z.string().meta({ description: "Selcom's own, once it has answered" })
  .nullable();

export const Payment = z.object({
  id: Id,
  reference: Receipt,
  gatewayReference: GatewayReference,
  merchantReference: OwnFieldsShown.reference,
  metadata: OwnFieldsShown.metadata,
  msisdn: z.string(),
  name: z.string(),
  provider: z.string().nullable(),
  amount: Money,
  charge: Money,
  total: Money,
  status: z.enum(["completed", "pending", "failed"]),
  failureReason: z.string().nullable(),
  supportRef: z.string().nullable(),
  createdAt: Time,
}).meta({ id: "MerchantPayment" });
