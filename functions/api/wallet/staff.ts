import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { Owner, pageOf, searchArguments, SearchQuery } from "../../_shared/http/pages.ts";
import { Wallet } from "./schemas.ts";

const StaffWallet = Wallet.extend({
  ...Owner.shape,
  deactivatedBy: z.enum(["OWNER", "ADMIN"]).nullable(),
  deactivationReason: z.string().nullable(),
}).meta({ id: "StaffWallet" });

const search = endpoint({
  method: "GET",
  path: "/admin/wallets",
  summary: "Search wallets",
  access: "staff",
  query: SearchQuery,
  message: "Wallets retrieved successfully",
  data: pageOf(StaffWallet),
  handle: ({ call, query }) => call("wallet.search", searchArguments(query)),
});

export const staffRoutes = [search];
