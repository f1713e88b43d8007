/** The LipaDisbursement API: six routes with plain JSON, under any base. */
import { z } from "zod";
import { bearerToken } from "../../_shared/http/caller.ts";
import { type Context, type Endpoint, endpoint } from "../../_shared/http/endpoint.ts";
import { IdempotencyKey, requirePhone } from "../../_shared/http/fields.ts";
import { validate } from "../../_shared/http/input.ts";
import { AS_MERCHANT, type MERCHANT_BASES } from "../../_shared/http/merchants.ts";
import { Cursor, wholeNumber } from "../../_shared/http/pages.ts";
import { invalidPhone, keyReused, type Refusals } from "../../_shared/http/refusals.ts";
import { Refusal } from "../../_shared/refusal.ts";
import { Transfer } from "../../_shared/selcom/payouts.ts";
import { sendPayout } from "../../_shared/settlement/payouts.ts";
import { payoutRefusals } from "../disbursement/refusals.ts";
import { createAccount, signIn, signOut } from "./accounts.ts";
import { amountRefusals, notAMerchant, notVerified } from "./refusals.ts";
import {
  Credentials,
  Merchant,
  NewPayment,
  PaymentAccepted,
  Payments,
  Registration,
  SignedIn,
} from "./schemas.ts";
import { ipAddressOf, sourceOf } from "./source.ts";

const Payout = z.object({
  status: z.string(),
  transactionRef: z.string(),
  gatewayReference: z.string().nullable(),
  failureReason: z.string().nullable(),
});
const Intent = z.object({ payout: Payout, transfer: Transfer.nullable() });
const Page = z.object(
  { page: wholeNumber(0, 0).meta({ description: "Counted from 0" }), cursor: Cursor },
  "must be an object",
);

const throttled: Refusals = {
  RATE_LIMITED: [429, "Too many attempts. Please try again later.", { retryAfterSeconds: 60 }],
};
const badCredentials: Refusals = { CREDENTIALS_INVALID: [401, "Invalid email or password."] };

/** A session that may not be used is ended again before anyone is given its token. */
async function startSession(
  { services, body, headers }: Context<unknown, unknown, z.output<typeof Credentials>>,
  mustBeVerified: boolean,
) {
  const { userId, token } = await signIn(services.config, body, ipAddressOf(headers));
  const merchant = Merchant.nullable().parse(await services.run("merchants.enter", { userId }));
  if (merchant && (merchant.status === "verified" || !mustBeVerified)) {
    return { user: merchant, wallet: merchant.wallet, token };
  }
  await signOut(services.config, token);
  throw merchant
    ? new Refusal("MERCHANT_NOT_VERIFIED", { status: merchant.status })
    : new Refusal("CREDENTIALS_INVALID");
}

export function lipa({ base, sandboxOnly }: typeof MERCHANT_BASES[number]): Endpoint[] {
  const asMerchant = { ...AS_MERCHANT, sandboxOnly };

  const register = endpoint({
    id: "registerMerchant",
    method: "POST",
    path: `${base}/register`,
    summary: sandboxOnly ? "Register a merchant who is verified and funded at once" : "Register a merchant",
    access: "public",
    sandboxOnly,
    body: Registration,
    data: SignedIn,
    refusals: { ...throttled, ...badCredentials },
    async handle(context) {
      await context.services.run("merchants.throttle", { source: sourceOf(context.headers) });
      await createAccount(context.services.config, context.body, sandboxOnly);
      return { message: "Registration successful", ...await startSession(context, false) };
    },
  });

  const login = endpoint({
    id: "logInMerchant",
    method: "POST",
    path: `${base}/login`,
    summary: "Log in as a verified merchant",
    access: "public",
    sandboxOnly,
    body: Credentials,
    data: SignedIn,
    refusals: { ...throttled, ...badCredentials, ...notVerified },
    async handle(context) {
      await context.services.run("merchants.throttle", {
        source: sourceOf(context.headers),
        email: context.body.email,
      });
      return { message: "Login successful", ...await startSession(context, true) };
    },
  });

  const logout = endpoint({
    id: "logOutMerchant",
    method: "POST",
    path: `${base}/logout`,
    summary: "End this token",
    ...asMerchant,
    data: z.object({ message: z.string() }),
    refusals: notAMerchant,
    async handle({ call, headers, services }) {
      await call("merchants.me");
      await signOut(services.config, bearerToken(headers));
      return { message: "Logged out successfully" };
    },
  });

  const payment = endpoint({
    id: "sendPayment",
    method: "POST",
    path: `${base}/payment`,
    summary: "Pay a mobile number. An Idempotency-Key header makes a retry safe",
    ...asMerchant,
    headers: z.object({ "Idempotency-Key": IdempotencyKey.optional() }),
    body: NewPayment,
    data: PaymentAccepted,
    refusals: {
      ...notAMerchant,
      ...notVerified,
      ...invalidPhone,
      ...keyReused,
      ...payoutRefusals,
      ...amountRefusals,
      PROVIDER_UNSUPPORTED: [400, "Unsupported provider for this MSISDN."],
      PAYOUT_FAILED: [400, "Disbursement failed: {reason}"],
    },
    async handle({ body, headers, call, services }) {
      const intent = Intent.parse(
        await call("merchants.pay", {
          ...body,
          msisdn: requirePhone(body.msisdn),
          idempotencyKey: validate(
            IdempotencyKey.optional(),
            headers.get("Idempotency-Key") ?? undefined,
            "Idempotency-Key",
          ),
          timeoutMs: services.config.SELCOM_TIMEOUT_MS,
        }),
      );
      const payout = Payout.parse(
        (intent.transfer && await sendPayout(services, intent.transfer)) ?? intent.payout,
      );
      if (payout.status === "REFUNDED") throw new Refusal("PAYOUT_FAILED", { reason: payout.failureReason });
      const state = payout.status === "COMPLETED" ? "completed" : "pending";
      return {
        message: "Payment created successfully",
        response: {
          status: true,
          reference: payout.transactionRef,
          message: "Disbursement accepted",
          state,
          gatewayReference: payout.gatewayReference,
        },
      };
    },
  });

  const getPayments = endpoint({
    id: "listPayments",
    method: "POST",
    path: `${base}/getPayments`,
    summary: "List my payments, newest first, 100 at a time",
    ...asMerchant,
    query: Page,
    body: Page,
    data: Payments,
    refusals: notAMerchant,
    handle: ({ call, query, body }) =>
      call("merchants.payments", { page: query.page || body.page, cursor: query.cursor ?? body.cursor }),
  });

  const user = endpoint({
    id: "getMyMerchant",
    method: "GET",
    path: `${base}/user`,
    summary: "Get my account and wallet",
    ...asMerchant,
    data: Merchant,
    refusals: notAMerchant,
    handle: ({ call }) => call("merchants.me"),
  });

  return [register, login, logout, payment, getPayments, user];
}
