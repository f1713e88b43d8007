import { endpoint } from "../../_shared/http/endpoint.ts";
import { Balance, Wallet } from "./schemas.ts";

const myWallet = endpoint({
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
  method: "GET",
  path: "/wallet/balance",
  summary: "Get my balance",
  access: "user",
  rateGroup: "wallet",
  message: "Balance retrieved successfully",
  data: Balance,
  handle: ({ call }) => call("wallet.balance"),
});

export const wallet = [myWallet, balance];
