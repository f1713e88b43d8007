import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { choice, filter } from "../../_shared/http/fields.ts";
import { pageOf, searchArguments, SearchQuery } from "../../_shared/http/pages.ts";
import { Owner } from "../../_shared/http/staff.ts";
import { Wallet } from "./schemas.ts";

const StaffWallet = Wallet.extend({
  ...Owner.shape,
  deactivatedBy: z.enum(["OWNER", "ADMIN"]).nullable(),
  deactivationReason: z.string().nullable(),
}).meta({ id: "StaffWallet" });

const search = endpoint({
  id: "searchWallets",
  method: "GET",
  path: "/admin/wallets",
  summary: "Search wallets",
  access: "staff",
  query: SearchQuery.extend({ status: filter(choice(["ACTIVE", "FROZEN"])) }),
  message: "Wallets retrieved successfully",
  data: pageOf(StaffWallet),
  handle: ({ call, query }) => call("wallet.search", searchArguments(query)),
});

export const staffRoutes = [search];
