import { type Details, Refusal } from "../refusal.ts";
import { SPREADSHEET_ADVICE } from "../typed.ts";

export const STATUS_NAMES = {
  200: "OK",
  202: "ACCEPTED",
  400: "BAD_REQUEST",
  401: "UNAUTHORIZED",
  403: "FORBIDDEN",
  404: "NOT_FOUND",
  413: "PAYLOAD_TOO_LARGE",
  422: "UNPROCESSABLE_ENTITY",
  429: "TOO_MANY_REQUESTS",
  500: "INTERNAL_SERVER_ERROR",
  503: "SERVICE_UNAVAILABLE",
} as const;
export type Status = keyof typeof STATUS_NAMES;

/** By code. `{name}` in a message is filled in from the refusal's details. */
export type Refusals = Record<string, readonly [status: Status, message: string, extras?: Extras]>;

interface Extras {
  retryAfterSeconds?: number;
  /** The field of the request that the refusal is about. */
  field?: string;
}

export const anyRouteRefusals = {
  ROUTE_NOT_FOUND: [404, "There is no such route."],
  BODY_TOO_LARGE: [413, "The request body is larger than {limit}."],
  VALIDATION_FAILED: [422, "Validation failed"],
  INTERNAL_ERROR: [500, "Something went wrong. Please try again later."],
  SERVICE_UNAVAILABLE: [503, "The service is temporarily unavailable. Please try again shortly.", {
    retryAfterSeconds: 2,
  }],
  NOT_CONFIGURED: [503, "The service is not configured correctly. Its log says why.", {
    retryAfterSeconds: 60,
  }],
  DATABASE_BEHIND: [
    503,
    "The service is being upgraded: its database does not have migration {needed} yet.",
    {
      retryAfterSeconds: 10,
    },
  ],
} satisfies Refusals;

export const signedInRefusals: Refusals = {
  TOKEN_REQUIRED: [401, "Authentication token is required"],
  TOKEN_INVALID: [401, "Invalid or expired authentication token"],
  FORBIDDEN: [403, "You do not have permission to do this."],
  USER_NOT_FOUND: [404, "User not found"],
  AMOUNT_TOO_LARGE: [400, "That is more money than a wallet can hold."],
  RATE_LIMITED: [429, "Rate limit exceeded. Please try again later."],
};

export const staffRefusals: Refusals = {
  SECOND_FACTOR_REQUIRED: [403, "Staff must sign in with a second factor."],
};

/** A refusal in the words of another route than the one that was called. */
export class PassedOn extends Refusal {
  constructor({ code, details, cause }: Refusal, readonly refusals: Refusals = {}) {
    super(code, details, { cause });
  }
}

export const ownAccount: Refusals = {
  OWN_ACCOUNT: [403, "You have a part in this, so another admin must decide it."],
};

export const keyReused: Refusals = {
  IDEMPOTENCY_KEY_REUSED: [400, "This idempotency key was already used for a different request."],
};

export const invalidPhone: Refusals = {
  PHONE_INVALID: [400, "Invalid phone number format."],
  PHONE_FROM_SPREADSHEET: [400, `Invalid phone number format. It ${SPREADSHEET_ADVICE}.`],
};

export function fillIn(message: string, details: Details): string {
  return message.replace(/\{(\w+)\}/g, (_, name: string) => String(details[name]));
}
