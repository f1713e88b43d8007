import type { z } from "zod";
import type { Access, Approving, Arguments } from "../database.ts";
import type { Services } from "../services.ts";
import type { Refusals } from "./refusals.ts";

export interface Context<Params = unknown, Query = unknown, Body = unknown> {
  params: Params;
  query: Query;
  body: Body;
  rawBody: string;
  /** The file that came as the body, on a route that takes one. `body` is then undefined. */
  upload?: Uint8Array;
  headers: Headers;
  /** A handler may add to these. */
  replyHeaders: Record<string, string>;
  /** Empty on a public route. */
  userId: string;
  services: Services;
  /** Runs a procedure as the caller. The first call of a request also counts it against the rate limit. */
  call(procedure: string, args?: Arguments, approval?: Approving): Promise<unknown>;
}

export type RateGroup =
  | "wallet"
  | "history"
  | "general"
  | "top-ups"
  | "withdrawals"
  | "lookups"
  | "admin"
  | "console"
  | "merchant";

/** One route. The same description serves it, checks its replies, documents it and generates its audits. */
export interface Endpoint<
  Params extends z.ZodObject = z.ZodObject,
  Query extends z.ZodObject = z.ZodObject,
  Body extends z.ZodType = z.ZodType,
> {
  /** What a generated client calls it, such as startTopUp. Its body's schema is named after it. */
  id: string;
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  /** Under /api/v1, with replies in the envelope, unless it starts with /api. */
  path: string;
  summary: string;
  access: Access | "public";
  /** A marketplace's backend may call it too. It may call no other. */
  forBackend?: boolean;
  /** Such a route is unknown to a live service. */
  sandboxOnly?: boolean;
  /** Defaults to "admin" on staff routes, and to "general" on others. */
  rateGroup?: RateGroup;
  /** Used in place of `rateGroup` for a caller whose token has a role. */
  staffRateGroup?: RateGroup;
  /**
   * A procedure that only checks the caller. It runs if the edge refuses the input, so that a caller with no
   * right to the route is told that, rather than what is wrong with the input.
   */
  guard?: string;
  params?: Params;
  query?: Query;
  body?: Body;
  /** The body is a CSV file, or JSON too if there is a `body`, whose schema must then be optional. */
  upload?: { maxBytes: number; example: string };
  /** For the reference. The handler reads and checks them itself. */
  headers?: z.ZodObject;
  /** What a 422 calls a field of the body. By default that is its whole path, with dots. */
  nameField?(path: string): string;
  /** The envelope's message on success. */
  message?: string;
  /** What `handle` gives must match this, and only these fields are sent. Without it, `data` is null. */
  data?: z.ZodType;
  /** `handle` may give a File of one of these types, which is sent bare. */
  fileTypes?: string[];
  /** Every refusal that is particular to this route. */
  refusals?: Refusals;
  /** Its procedure may want a second super admin. The request is then kept, and the reply is 202. */
  mayWait?: boolean;
  /** It carries out a request that waited, so it can refuse in any way that those routes can. */
  endsWaits?: boolean;
  handle(context: Context<z.output<Params>, z.output<Query>, z.output<Body>>): Promise<unknown>;
}

/** Loads the routes of one feature. */
export type Feature = () => Promise<{ endpoints: Endpoint[] }>;

/** Gives `handle` the types of its own schemas. */
export function endpoint<Params extends z.ZodObject, Query extends z.ZodObject, Body extends z.ZodType>(
  description: Endpoint<Params, Query, Body>,
): Endpoint {
  return description;
}

export function fullPath({ path }: Endpoint): string {
  return path.startsWith("/api/") ? path : `/api/v1${path}`;
}
