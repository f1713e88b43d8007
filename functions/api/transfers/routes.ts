import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import {
  AmountFromOne,
  Currency,
  Digits,
  Id,
  IdempotencyKey,
  Masked,
  Money,
  optional,
  Receipt,
  requirePhone,
  text,
  Time,
} from "../../_shared/http/fields.ts";
import { pageOf, searchArguments, SearchQuery } from "../../_shared/http/pages.ts";
import { invalidPhone, keyReused, type Refusals } from "../../_shared/http/refusals.ts";
import {
  createOtp,
  IssuedOtp,
  OTP_SENT,
  OtpAnswer,
  readOtp,
  sendingRefusals,
  verifyingRefusals,
} from "../../_shared/otp.ts";
import { payoutRefusals } from "../disbursement/refusals.ts";
import { insufficientBalance, phoneRecentlyChanged } from "../wallet/refusals.ts";

const Transfer = z.object({
  transferId: Id,
  status: z.enum(["PENDING_OTP", "COMPLETED"]),
  amount: Money,
  fee: Money.meta({ example: 0 }),
  totalDebited: Money,
  currency: Currency,
  recipientName: z.string().meta({ description: "Partly hidden", example: "Du*** Bo***" }),
  recipientPhone: Masked,
  note: z.string().nullable(),
  transactionRef: Receipt.nullable(),
  createdAt: Time,
  completedAt: Time.nullable(),
}).meta({ id: "Transfer" });

const Intent = z.object({ transfer: Transfer, otp: IssuedOtp });

/** These are checked when a transfer starts, and again when it is confirmed. */
const maySendRefusals: Refusals = {
  ...payoutRefusals,
  ...insufficientBalance,
  ...phoneRecentlyChanged,
  TRANSFERS_OFF: [400, "Transfers between wallets are turned off."],
  AMOUNT_ABOVE_MAXIMUM: [400, "Maximum transfer amount is {limit} TZS."],
  PHONE_NOT_VERIFIED: [400, "Your phone number must be verified before sending money."],
  RECIPIENT_NOT_FOUND: [400, "No wallet at that number can receive this transfer."],
  OWN_WALLET: [400, "You cannot send money to yourself."],
};

const initiate = endpoint({
  id: "startTransfer",
  method: "POST",
  path: "/transfers/initiate",
  summary: "Start a transfer to another user, which names them and sends an OTP",
  access: "user",
  // It tells whether a number has a wallet.
  rateGroup: "lookups",
  body: z.object({
    phone: Digits,
    amount: AmountFromOne,
    idempotencyKey: IdempotencyKey,
    note: optional(text(140, 0)).meta({ description: "Both of them see it in their history" }),
  }, "must be an object"),
  message: OTP_SENT,
  data: Transfer.extend({ otpToken: Id }).meta({ id: "StartedTransfer" }),
  refusals: { ...maySendRefusals, ...invalidPhone, ...sendingRefusals, ...keyReused },
  async handle(context) {
    const { body, call } = context;
    const otp = createOtp(context);
    const request = {
      ...body,
      phone: requirePhone(body.phone),
      note: body.note || undefined,
      code: otp.argument,
    };
    const { transfer, otp: issued } = Intent.parse(await call("transfers.initiate", request));
    const name = [...new Set([transfer.recipientName, transfer.recipientPhone])].join(" ");
    return {
      ...transfer,
      otpToken: await otp.deliver(issued, "transferCode", { amount: transfer.amount, name }),
    };
  },
});

const confirm = endpoint({
  id: "confirmTransfer",
  method: "POST",
  path: "/transfers/confirm",
  summary: "Confirm a transfer with its OTP, which moves the money at once",
  access: "user",
  query: OtpAnswer,
  body: OtpAnswer,
  message: "Transfer completed successfully",
  data: Transfer,
  refusals: {
    ...maySendRefusals,
    ...verifyingRefusals,
    ALREADY_PROCESSING: [400, "This transfer has already been made."],
  },
  handle: (context) => context.call("transfers.confirm", readOtp(context)),
});

const read = endpoint({
  id: "getTransfer",
  method: "GET",
  path: "/transfers/{transferId}",
  summary: "Get a transfer that I started",
  access: "user",
  params: z.object({ transferId: Id }),
  message: "Transfer retrieved successfully",
  data: Transfer,
  refusals: { TRANSFER_NOT_FOUND: [404, "Transfer not found"] },
  handle: ({ call, params }) => call("transfers.get", { id: params.transferId }),
});

const search = endpoint({
  id: "searchTransfers",
  method: "GET",
  path: "/admin/transfers",
  summary: "Search completed transfers",
  access: "staff",
  query: SearchQuery,
  message: "Transfers retrieved successfully",
  data: pageOf(
    Transfer.extend({ senderId: Id, senderName: z.string(), recipientId: Id, recipientName: z.string() })
      .meta({ id: "StaffTransfer" }),
  ),
  handle: ({ call, query }) => call("transfers.search", searchArguments(query)),
});

export const endpoints = [initiate, confirm, read, search];
