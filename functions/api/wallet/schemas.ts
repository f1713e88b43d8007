import { z } from "zod";
import { Currency, Id, Money, Time } from "../../_shared/http/fields.ts";

export const Wallet = z.object({
  walletId: Id,
  accountId: Id,
  accountUserName: z.string().meta({ example: "2557****678" }),
  currentBalance: Money,
  isActive: z.boolean(),
  createdAt: Time,
  updatedAt: Time,
}).meta({ id: "Wallet" });

export const Balance = z.object({ balance: Money, currency: Currency }).meta({ id: "Balance" });
