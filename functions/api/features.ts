import type { Endpoint, Feature } from "../_shared/http/endpoint.ts";

/** Every feature. A new worker loads them in this order until one has its request's route, so busy ones come first. */
export const features: Record<string, Feature> = {
  "wallet": () => import("./wallet/routes.ts"),
  "history": () => import("./history/routes.ts"),
  "collection": () => import("./collection/routes.ts"),
  "disbursement": () => import("./disbursement/routes.ts"),
  "transfers": () => import("./transfers/routes.ts"),
  "channels": () => import("./channels/routes.ts"),
  "orders": () => import("./orders/routes.ts"),
  "payment-methods": () => import("./payment-methods/routes.ts"),
  "auth": () => import("./auth/routes.ts"),
  "merchants": () => import("./merchants/routes.ts"),
  "bulk": () => import("./bulk/routes.ts"),
  "closing": () => import("./closing/routes.ts"),
  "events": () => import("./events/routes.ts"),
  "health": () => import("./health/routes.ts"),
  "overview": () => import("./overview/routes.ts"),
  "search": () => import("./search/routes.ts"),
  "customers": () => import("./customers/routes.ts"),
  "settings": () => import("./settings/routes.ts"),
  "books": () => import("./books/routes.ts"),
  "deposits": () => import("./deposits/routes.ts"),
  "treasury": () => import("./treasury/routes.ts"),
  "approvals": () => import("./approvals/routes.ts"),
  "reports": () => import("./reports/routes.ts"),
  "statements": () => import("./statements/routes.ts"),
  "webhooks": () => import("./webhooks/routes.ts"),
  "audit": () => import("./audit/routes.ts"),
  "reference": () => import("./reference/routes.ts"),
};

export async function loadEveryFeature(): Promise<Record<string, Endpoint[]>> {
  const loading = Object.entries(features).map(async ([name, load]) => [name, (await load()).endpoints]);
  return Object.fromEntries(await Promise.all(loading));
}
