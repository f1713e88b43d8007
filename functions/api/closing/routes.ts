import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { choice, filter, Id, Money, Note, optional, Time } from "../../_shared/http/fields.ts";
import { pageOf, PageQuery } from "../../_shared/http/pages.ts";
import { ownAccount, type Refusals } from "../../_shared/http/refusals.ts";
import {
  createOtp,
  IssuedOtp,
  OTP_SENT,
  OtpAnswer,
  readOtp,
  sendingRefusals,
  verifyingRefusals,
} from "../../_shared/otp.ts";
import { phoneRecentlyChanged, walletClosed, walletInactive, walletUnderReview } from "../wallet/refusals.ts";

const Started = z.object({ otp: IssuedOtp, unclaimedAmount: z.number() });

const Unclaimed = z.object({
  unclaimedId: Id,
  userId: Id,
  userName: z.string(),
  amount: Money,
  status: z.enum(["HELD", "RETURNED"]),
  returnedTo: Id.nullable().meta({
    description: "The user whose wallet it went to, unless it was paid from the bank",
  }),
  createdAt: Time,
  returnedAt: Time.nullable(),
}).meta({ id: "Unclaimed" });

/** These are checked when closing starts, and again when it is confirmed. */
const closableRefusals: Refusals = {
  ...walletClosed,
  ...walletInactive,
  ...walletUnderReview,
  ...phoneRecentlyChanged,
  PHONE_NOT_VERIFIED: [400, "Your phone number must be verified before closing your wallet."],
  STILL_UNDER_WAY: [400, "This wallet cannot be closed while {what} is under way."],
  BALANCE_WITHDRAWABLE: [
    400,
    "The balance of {balance} TZS is enough to withdraw. Withdraw it before closing.",
  ],
};

const start = endpoint({
  id: "startClosingWallet",
  method: "POST",
  path: "/wallet/close",
  summary: "Start closing my wallet, which sends an OTP",
  access: "user",
  rateGroup: "wallet",
  message: OTP_SENT,
  data: z.object({
    otpToken: Id,
    unclaimedAmount: Money.meta({
      description: "What is too small to withdraw, and will be set aside",
      example: 450,
    }),
  }).meta({ id: "StartedClosing" }),
  refusals: { ...closableRefusals, ...sendingRefusals },
  async handle(context) {
    const otp = createOtp(context);
    const { otp: issued, unclaimedAmount } = Started.parse(
      await context.call("closing.start", { code: otp.argument }),
    );
    return { otpToken: await otp.deliver(issued, "closeWalletCode", {}), unclaimedAmount };
  },
});

const confirm = endpoint({
  id: "confirmClosingWallet",
  method: "POST",
  path: "/wallet/close/confirm",
  summary: "Close my wallet for good, with its OTP",
  access: "user",
  rateGroup: "wallet",
  query: OtpAnswer,
  body: OtpAnswer,
  message: "Wallet closed successfully",
  data: z.object({ walletId: Id, closedAt: Time }).meta({ id: "ClosedWallet" }),
  refusals: { ...closableRefusals, ...verifyingRefusals },
  handle: (context) => context.call("closing.confirm", readOtp(context)),
});

const list = endpoint({
  id: "listUnclaimed",
  method: "GET",
  path: "/admin/unclaimed",
  summary: "List the money that closed wallets have left",
  access: "staff",
  query: PageQuery.extend({
    status: filter(choice(Unclaimed.shape.status.options)),
    id: filter(Id).meta({ description: "Only the row, or the rows of the user, with this id" }),
  }),
  message: "Unclaimed money retrieved successfully",
  data: pageOf(Unclaimed),
  handle: ({ call, query }) => call("closing.list", query),
});

const giveBack = endpoint({
  id: "returnUnclaimed",
  method: "POST",
  path: "/admin/unclaimed/{unclaimedId}/return",
  summary: "Return unclaimed money to its owner",
  access: "staff",
  params: z.object({ unclaimedId: Id }),
  body: z.object({
    userId: optional(Id).meta({
      description: "Their new account. Without it, the money is booked as paid from the bank",
    }),
    note: Note,
  }, "must be an object"),
  mayWait: true,
  message: "Unclaimed money returned successfully",
  data: Unclaimed,
  refusals: {
    ...ownAccount,
    ...walletClosed,
    UNCLAIMED_NOT_FOUND: [404, "There is no such unclaimed money."],
    OWNER_OWES: [
      400,
      "A top-up of this user's was reversed after this money was set aside, so it cannot be returned.",
    ],
    ALREADY_RETURNED: [400, "This money has already been returned."],
  },
  handle: ({ call, params, body }) => call("closing.give_back", { id: params.unclaimedId, ...body }),
});

export const endpoints = [start, confirm, list, giveBack];
