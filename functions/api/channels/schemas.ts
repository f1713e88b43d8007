import { z } from "zod";
import { HolderName } from "../../_shared/http/channels.ts";
import { Digits, Id, Masked, optional, text, walletChoice } from "../../_shared/http/fields.ts";
import { CHANNEL_TYPES } from "../../_shared/selcom/payouts.ts";
import { compact, unspaced } from "../../_shared/typed.ts";

export const Destination = z.object({
  channelType: walletChoice(CHANNEL_TYPES),
  destination: Digits,
  bankCode: optional(
    text(30, 0).overwrite(compact).meta({ description: "Needed for BANK", example: "CRDB" }),
  ),
}, "must be an object");

export const NewChannel = Destination.extend({
  confirmationToken: optional(z.string("must be text").overwrite(unspaced)),
});

export const Lookup = z.object({
  accountHolderName: HolderName,
  destinationDisplay: Masked,
  channelType: z.enum(CHANNEL_TYPES),
  confirmationToken: z.string(),
}).meta({ id: "AccountLookup" });

export const Bank = z.object({ bankCode: z.string(), selcomCode: z.string(), bankName: z.string() })
  .meta({ id: "Bank", example: { bankCode: "CRDB", selcomCode: "CRDBBANK", bankName: "CRDB Bank" } });

export const OtpToken = z.object({ otpToken: Id }).meta({ id: "SentOtp" });
