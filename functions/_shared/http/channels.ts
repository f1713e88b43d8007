/** A withdrawal channel as the API shows it, to its owner and to staff. */
import { z } from "zod";
import { CHANNEL_TYPES } from "../selcom/payouts.ts";
import { Id, Masked, Time } from "./fields.ts";

export const HolderName = z.string().meta({ example: "SANDBOX CUSTOMER 678" });

export const Channel = z.object({
  channelId: Id,
  channelType: z.enum(CHANNEL_TYPES),
  destinationDisplay: Masked,
  accountHolderName: HolderName,
  bankName: z.string().nullable(),
  isPrimary: z.boolean(),
  status: z.literal("ACTIVE"),
  isUsable: z.boolean(),
  activatesAt: Time,
}).meta({ id: "Channel" });
