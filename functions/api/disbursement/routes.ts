import { z } from "zod";
import { type Context, endpoint } from "../../_shared/http/endpoint.ts";
import { AmountOrZero, Id } from "../../_shared/http/fields.ts";
import { pageOf, PageQuery } from "../../_shared/http/pages.ts";
import { keyReused, type Refusals } from "../../_shared/http/refusals.ts";
import {
  createOtp,
  IssuedOtp,
  type Otp,
  OTP_SENT,
  OtpAnswer,
  readOtp,
  sendingRefusals,
  verifyingRefusals,
} from "../../_shared/otp.ts";
import { Account, lookUpName, Transfer } from "../../_shared/selcom/payouts.ts";
import { sendPayout } from "../../_shared/settlement/payouts.ts";
import { payoutAmountRefusals, payoutRefusals } from "./refusals.ts";
import { phoneRecentlyChanged } from "../wallet/refusals.ts";
import { NewWithdrawal, Quote, StartedWithdrawal, Withdrawal } from "./schemas.ts";
import { staffRoutes } from "./staff.ts";

const Intent = z.object({ payout: Withdrawal, otp: IssuedOtp });
const Recheck = z.object({ recheck: Account });

/** These are checked when a withdrawal starts, and again when it is confirmed. */
const payableRefusals: Refusals = {
  ...phoneRecentlyChanged,
  PHONE_NOT_VERIFIED: [400, "Your phone number must be verified before withdrawing."],
  ...payoutRefusals,
};

/**
 * The database may first want the channel's holder looked up again. If Selcom gives no name, the withdrawal goes
 * ahead on the last lookup.
 */
async function start(
  { call, body, services }: Context<unknown, unknown, z.output<typeof NewWithdrawal>>,
  otp: Otp,
): Promise<unknown> {
  const request = { ...body, code: otp.argument };
  const first = await call("disbursement.initiate", { ...request, mayRecheck: true });
  const account = Recheck.safeParse(first).data?.recheck;
  if (!account) return first;

  const holder = await lookUpName(services.selcom, account);
  if ("name" in holder) {
    const { name: holderName, isOnOwnNetwork } = holder;
    await call("channels.record_recheck", { id: body.channelId, holderName, isOnOwnNetwork });
  }
  return await call("disbursement.initiate", request);
}

const initiate = endpoint({
  id: "startWithdrawal",
  method: "POST",
  path: "/disbursement/initiate",
  summary: "Start a withdrawal, which fixes the fees and sends an OTP",
  access: "user",
  rateGroup: "withdrawals",
  body: NewWithdrawal,
  message: OTP_SENT,
  data: StartedWithdrawal,
  refusals: {
    ...payoutAmountRefusals,
    ...payableRefusals,
    ...sendingRefusals,
    ...keyReused,
    CHANNEL_NOT_FOUND: [400, "Channel not found."],
    CHANNEL_NOT_YET_ACTIVE: [400, "This withdrawal channel is not yet active."],
    CHANNEL_HOLDER_CHANGED: [
      400,
      "This channel's account now has another holder. Delete the channel, and add it again if it is right.",
    ],
    DUPLICATE_REQUEST: [400, "Duplicate request — this withdrawal is already being processed."],
  },
  async handle(context) {
    const otp = createOtp(context);
    const { payout, otp: issued } = Intent.parse(await start(context, otp));
    const otpToken = await otp.deliver(issued, "sendMoneyCode", {
      amount: payout.requestedAmount,
      to: payout.destination,
      name: payout.accountHolderName,
    });
    return { otpToken, ...payout };
  },
});

const confirm = endpoint({
  id: "confirmWithdrawal",
  method: "POST",
  path: "/disbursement/confirm",
  summary: "Confirm a withdrawal with its OTP, which debits the wallet and sends the money",
  access: "user",
  query: OtpAnswer,
  body: OtpAnswer,
  message: "Withdrawal processed successfully",
  refusals: {
    ...payableRefusals,
    ...verifyingRefusals,
    ALREADY_PROCESSING: [400, "This withdrawal is already being processed."],
  },
  async handle(context) {
    const { call, services } = context;
    const timeoutMs = services.config.SELCOM_TIMEOUT_MS;
    await sendPayout(
      services,
      Transfer.parse(await call("disbursement.confirm", { ...readOtp(context), timeoutMs })),
    );
  },
});

const status = endpoint({
  id: "getWithdrawal",
  method: "GET",
  path: "/disbursement/status/{disbursementRequestId}",
  summary: "Get a withdrawal's status",
  access: "user",
  params: z.object({ disbursementRequestId: Id }),
  message: "Disbursement status retrieved",
  data: Withdrawal,
  refusals: { DISBURSEMENT_NOT_FOUND: [400, "Disbursement request not found"] },
  handle: ({ call, params }) => call("disbursement.get", { id: params.disbursementRequestId }),
});

const quote = endpoint({
  id: "quoteWithdrawal",
  method: "GET",
  path: "/disbursement/quote",
  summary: "Get the fees for an amount",
  access: "user",
  query: z.object({ amount: AmountOrZero }),
  message: "Quote retrieved successfully",
  data: Quote,
  refusals: payoutAmountRefusals,
  handle: ({ call, query }) => call("disbursement.quote", query),
});

const list = endpoint({
  id: "listWithdrawals",
  method: "GET",
  path: "/disbursement",
  summary: "List my withdrawals, newest first",
  access: "user",
  query: PageQuery,
  message: "Disbursements retrieved successfully",
  data: pageOf(Withdrawal),
  handle: ({ call, query }) => call("disbursement.list", query),
});

export const endpoints = [initiate, confirm, status, quote, list, ...staffRoutes];
