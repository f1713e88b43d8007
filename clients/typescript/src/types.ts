/** The shapes of requests and replies, read from the types that the OpenAPI document generates. */
import type { components, paths } from "../api.d.ts";

type Generated = components["schemas"];

/** Every schema of the reference, by its name. `Refusal` is any refusal's envelope, a 422's included. */
export interface Schemas extends Omit<Generated, "Refusal"> {
  Refusal: Omit<Generated["Refusal"], "success" | "data"> & {
    success: false;
    data: string | Record<string, string>;
  };
}

/** The name of a mobile-money network. Every route takes these, whatever spelling its replies have. */
export type Network = Exclude<Schemas["StartTopUpRequest"]["channel"], "CARD" | undefined>;

export type Method = "get" | "post" | "put" | "patch" | "delete";

/** The paths under /api/v1 that take this method. */
export type Path<M extends Method> = {
  [P in keyof paths]: paths[P][M] extends { responses: unknown }
    ? P extends `/api/v1${infer Short}` ? Short : never
    : never;
}[keyof paths];

type Operation<M extends Method, P extends string> = paths[`/api/v1${P}` & keyof paths][M];

type Json<Holder> = Holder extends { content: { "application/json": infer Value } } ? Value : never;

/** `params`, `query` or `body`. It is optional if none of its fields is required, and refused if the route has none. */
type Part<Name extends string, Value> = [Value] extends [never] ? { [Key in Name]?: never }
  : Record<never, never> extends Value ? { [Key in Name]?: Value }
  : { [Key in Name]: Value };

type OtpAnswer = { otpToken: string; otpCode: string | number };

/** The answer to an OTP may be in the body, in the query or split between them, but it must be somewhere. */
type Confirmation<Query> = [Query] extends [never] ? unknown
  : "otpCode" extends keyof Query
    ? { body: OtpAnswer } | { query: OtpAnswer } | { body: object; query: object }
  : unknown;

export type Input<M extends Method, P extends string> = Operation<M, P> extends
  { parameters: { path?: infer Params; query?: infer Query }; requestBody?: infer Body } ?
    & Part<"params", NonNullable<Params>>
    & Part<"query", NonNullable<Query>>
    & Part<"body", Json<Body>>
    & Confirmation<NonNullable<Query>>
    & Options
  : never;

/** The query of a GET. */
export type Query<P extends Path<"get">> = NonNullable<Input<"get", P>["query"]>;

type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;

/** An amount may be what a user typed, such as "50,000". Text that is known to have no digit is refused. */
export type WithAmount<Body, Amount> = Omit<Body, "amount"> & {
  amount: string extends Amount ? Amount
    : Amount extends number | `${string}${Digit}${string}` ? Amount
    : number;
};

/** The envelope's `data`, or a Blob for a file. */
export type Output<M extends Method, P extends string> = Operation<M, P> extends
  { responses: { 200: infer Reply } }
  ? [Json<Reply>] extends [never] ? Blob : Json<Reply> extends { data: infer Data } ? Data : Blob
  : never;

/**
 * For a mistyped path, TypeScript takes `P` to be every path. Asking for no input then lets it report the
 * path, rather than a missing argument.
 */
type Rest<M extends Method, P extends string> = [Path<M>] extends [P] ? [input?: Input<M, P>]
  : Record<never, never> extends Input<M, P> ? [input?: Input<M, P>]
  : [input: Input<M, P>];

export type Call<M extends Method> = <P extends Path<M>>(
  path: P,
  ...input: Rest<M, P>
) => Promise<Output<M, P>>;

export interface Options {
  signal?: AbortSignal;
}

type Session = { access_token: string; user?: { id: string } } | null;

export interface Channel {
  on(
    type: "broadcast",
    filter: { event: string },
    callback: (message: { [field: string]: unknown }) => void,
  ): Channel;
  subscribe(callback: (status: string) => void): Channel;
}

/** The part of a supabase-js client that is used. If it has no Realtime, the waits only poll. */
export interface Supabase {
  auth: {
    getSession(): Promise<{ data: { session: Session } }>;
    refreshSession(): Promise<{ data: { session: Session } }>;
  };
  realtime?: { setAuth(): unknown; disconnect(): unknown };
  channel?(topic: string, options: { config: { private: boolean } }): Channel;
  removeChannel?(channel: Channel): unknown;
  getChannels?(): unknown[];
}
