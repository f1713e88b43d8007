import type { Details } from "../refusal.ts";
import { localTime } from "../time.ts";
import { type Status, STATUS_NAMES } from "./refusals.ts";

export interface Failure {
  status: Status;
  code: string;
  message: string;
  /** Fit to show to a customer as it is, in their language. */
  userMessage: string;
  /** A message for each field that failed validation. */
  fields?: Details;
}

/** How a route's replies are wrapped. */
export interface Format {
  success(message: string | undefined, data: unknown, status: Status): unknown;
  failure(failure: Failure): unknown;
}

const envelope: Format = {
  success: (message, data, status) => ({
    success: true,
    httpStatus: STATUS_NAMES[status],
    message,
    action_time: localTime(),
    data,
  }),
  failure: ({ status, code, message, userMessage, fields }) => ({
    success: false,
    httpStatus: STATUS_NAMES[status],
    message,
    action_time: localTime(),
    data: fields ?? message,
    code,
    userMessage,
  }),
};

const plain: Format = {
  success: (_, data) => data ?? {},
  failure: ({ message, userMessage, fields }) => ({
    message,
    userMessage,
    errors: fields &&
      Object.fromEntries(Object.entries(fields).map(([field, problem]) => [field, [problem]])),
  }),
};

export function usesEnvelope(fullPath: string): boolean {
  return `${fullPath}/`.startsWith("/api/v1/");
}

export function formatOf(fullPath: string): Format {
  return usesEnvelope(fullPath) ? envelope : plain;
}
