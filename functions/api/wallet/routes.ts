import { endpoint } from "../../_shared/http/endpoint.ts";
import { keyReused, ownAccount, type Refusals } from "../../_shared/http/refusals.ts";
import { invalidField } from "../../_shared/refusal.ts";
import { bankTransfersOff, requireBank } from "../deposits/refusals.ts";
import { insufficientBalance, signInTooOld, walletClosed, walletInactive } from "./refusals.ts";
import { Adjustment, Balance, DepositInstructions, Reason, Wallet, WalletId } from "./schemas.ts";
import { staffRoutes } from "./staff.ts";

const myWallet = endpoint({
  id: "getMyWallet",
  method: "GET",
  path: "/wallet/my-wallet",
  summary: "Get my wallet, which is made on first use",
  access: "user",
  rateGroup: "wallet",
  message: "Wallet retrieved successfully",
  data: Wallet,
  handle: ({ call }) => call("wallet.mine"),
});

const balance = endpoint({
  id: "getBalance",
  method: "GET",
  path: "/wallet/balance",
  summary: "Get my balance",
  access: "user",
  rateGroup: "wallet",
  message: "Balance retrieved successfully",
  data: Balance,
  handle: ({ call }) => call("wallet.balance"),
});

const depositInstructions = endpoint({
  id: "getDepositInstructions",
  method: "GET",
  path: "/wallet/deposit-instructions",
  summary: "Get where to send a bank transfer, and the reference that brings it to my wallet",
  access: "user",
  rateGroup: "wallet",
  message: "Deposit instructions retrieved successfully",
  data: DepositInstructions,
  refusals: { ...bankTransfersOff, ...walletInactive },
  handle: async ({ call, services }) => ({
    ...requireBank(services.config),
    reference: await call("deposits.my_reference"),
  }),
});

const asOwnerOrStaff = { access: "user-or-staff", rateGroup: "wallet", staffRateGroup: "admin" } as const;

function noPermissionTo(verb: string): Refusals {
  return { WALLET_NOT_FOUND: [404, `You do not have permission to ${verb} this wallet`] };
}

const byId = endpoint({
  id: "getWallet",
  method: "GET",
  path: "/wallet/{walletId}",
  summary: "Get a wallet, as its owner or as staff",
  ...asOwnerOrStaff,
  params: WalletId,
  message: "Wallet retrieved successfully",
  data: Wallet,
  refusals: noPermissionTo("access"),
  handle: ({ call, params }) => call("wallet.get", { id: params.walletId }),
});

const activate = endpoint({
  id: "activateWallet",
  method: "PUT",
  path: "/wallet/{walletId}/activate",
  summary: "Lift a deactivation: your own, or any as a super admin",
  ...asOwnerOrStaff,
  params: WalletId,
  query: Reason,
  body: Reason,
  mayWait: true,
  message: "Wallet activated successfully",
  refusals: {
    ...noPermissionTo("activate"),
    ...ownAccount,
    ...signInTooOld,
    ...walletClosed,
  },
  handle: ({ call, params, query, body }) =>
    call("wallet.activate", { id: params.walletId, reason: query.reason ?? body.reason }),
});

const deactivate = endpoint({
  id: "deactivateWallet",
  method: "PUT",
  path: "/wallet/{walletId}/deactivate",
  summary: "Deactivate a wallet, as its owner or as staff, giving a reason",
  ...asOwnerOrStaff,
  params: WalletId,
  query: Reason,
  body: Reason,
  message: "Wallet deactivated successfully",
  refusals: { ...noPermissionTo("deactivate"), ...ownAccount },
  async handle({ call, params, query, body }) {
    const reason = query.reason ?? body.reason;
    if (!reason) throw invalidField("reason", "is required");
    await call("wallet.deactivate", { id: params.walletId, reason });
  },
});

const adjustmentRefusals: Refusals = {
  ...walletInactive,
  ...keyReused,
  ...ownAccount,
  WALLET_NOT_FOUND: [404, "Wallet not found"],
};

const topUp = endpoint({
  id: "creditWallet",
  method: "POST",
  path: "/wallet/topup",
  summary: "Record money that came in outside Selcom or, in a sandbox, print some",
  access: "user-or-staff",
  rateGroup: "top-ups",
  body: Adjustment,
  mayWait: true,
  message: "Wallet topped up successfully",
  data: Wallet,
  refusals: {
    ...adjustmentRefusals,
    FORBIDDEN: [403, "Only an administrator can do this. To top up, use POST /collection/initiate."],
  },
  handle: ({ call, body }) => call("wallet.adjust", { ...body, direction: "CREDIT" }),
});

const withdraw = endpoint({
  id: "debitWallet",
  method: "POST",
  path: "/wallet/withdraw",
  summary: "Record money that went out outside Selcom or, in a sandbox, remove some",
  access: "user-or-staff",
  rateGroup: "withdrawals",
  body: Adjustment,
  mayWait: true,
  message: "Withdrawal completed successfully",
  data: Wallet,
  refusals: {
    ...adjustmentRefusals,
    FORBIDDEN: [403, "Only an administrator can do this. To withdraw, use POST /disbursement/initiate."],
    ...insufficientBalance,
  },
  handle: ({ call, body }) => call("wallet.adjust", { ...body, direction: "DEBIT" }),
});

export const endpoints = [
  myWallet,
  balance,
  depositInstructions,
  byId,
  activate,
  deactivate,
  topUp,
  withdraw,
  ...staffRoutes,
];
