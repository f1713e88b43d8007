import type { Hono } from "hono";
import type { Endpoint } from "../_shared/http/endpoint.ts";
import { createApp } from "../_shared/http/serve.ts";
import type { Worker } from "../_shared/services.ts";
import { audit } from "./audit/routes.ts";
import { auth } from "./auth/routes.ts";
import { books } from "./books/routes.ts";
import { channels } from "./channels/routes.ts";
import { collection } from "./collection/routes.ts";
import { disbursement } from "./disbursement/routes.ts";
import { health } from "./health/routes.ts";
import { history } from "./history/routes.ts";
import { merchants } from "./merchants/routes.ts";
import { orders } from "./orders/routes.ts";
import { paymentMethods } from "./payment-methods/routes.ts";
import { reference } from "./reference/routes.ts";
import { settings } from "./settings/routes.ts";
import { wallet } from "./wallet/routes.ts";

/** Every route, by feature. */
export const features: Record<string, Endpoint[]> = {
  wallet,
  collection,
  channels,
  disbursement,
  history,
  orders,
  "payment-methods": paymentMethods,
  merchants,
  settings,
  books,
  audit,
  health,
  auth,
  reference: reference(() => features),
};

export function createApi(worker: Worker): Hono {
  return createApp(worker, Object.values(features).flat());
}
