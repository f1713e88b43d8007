import type { Config } from "../connection.ts";
import type { View } from "../frame/view.ts";
import { approvals } from "./approvals.tsx";
import { audit } from "./audit.tsx";
import { books } from "./books.tsx";
import { customers } from "./customers/view.tsx";
import { merchants } from "./merchants.tsx";
import { checkouts } from "./orders/checkouts.tsx";
import { orders } from "./orders/view.tsx";
import { overview } from "./overview/view.tsx";
import { payouts } from "./payouts.tsx";
import { reports } from "./reports.tsx";
import { sandbox } from "./sandbox.tsx";
import { search } from "./search.tsx";
import { secondFactor } from "./second-factor.tsx";
import { settings } from "./settings/view.tsx";
import { statements } from "./statements/view.tsx";
import { topUps } from "./top-ups.tsx";
import { treasury } from "./treasury/view.tsx";

/** In the order of the navigation. */
const VIEWS: View[] = [
  overview,
  search,
  customers,
  topUps,
  payouts,
  orders,
  checkouts,
  merchants,
  treasury,
  approvals,
  books,
  reports,
  statements,
  audit,
  settings,
  secondFactor,
];

export const viewsFor = (config: Config): View[] => config.sandbox ? [...VIEWS, sandbox] : VIEWS;
