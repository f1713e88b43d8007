import { z } from "zod";
import type { Reply } from "../outbound.ts";

/** Text that Postgres can store and a person can read, whatever Selcom put in it. */
export const SafeText = z.string().transform((text) =>
  text.replace(/[\s\p{Cc}]+/gu, " ").trim().slice(0, 300).toWellFormed()
);

const Envelope = z.object({
  resultcode: z.union([z.string().trim().min(1), z.int().transform((code) => String(code).padStart(3, "0"))]),
  result: z.string().trim().toUpperCase().catch(""),
  message: SafeText.catch(""),
  reference: SafeText.nullable().catch(null),
  data: z.array(z.unknown()).catch([]),
});

/** One call's result. Without a readable envelope, `resultcode` and `result` are empty. */
export interface Answer extends z.output<typeof Envelope> {
  httpStatus: number;
}

export const WRONG_NUMBER_OR_NETWORK = "010";
export const NO_FLOAT = "990";
const NOT_FAILURES = ["000", "111", "927", "999", "001", "002", "003"];

export function readAnswer({ status, json, summary }: Reply): Answer {
  const envelope = Envelope.safeParse(json).data;
  return envelope
    ? { ...envelope, message: envelope.message || `Selcom's code ${envelope.resultcode}`, httpStatus: status }
    : {
      resultcode: "",
      result: "",
      message: `Selcom gave no readable answer (${summary})`,
      reference: null,
      data: [],
      httpStatus: status,
    };
}

export function succeeded(answer: Answer): boolean {
  return answer.httpStatus === 200 && answer.resultcode === "000" && !answer.result.startsWith("FAIL");
}

function saysFailed(answer: Answer): boolean {
  return ["FAIL", "FAILED"].includes(answer.result) && !NOT_FAILURES.includes(answer.resultcode);
}

/** "No reponse from upstream system", in their spelling or any other. */
function upstreamWasSilent(answer: Answer): boolean {
  return /upstream|no\s+res?ponse|time[ds]?[ -]?out/i.test(answer.message);
}

/** The gateway refused us, our address or the request's form, before doing anything with it. */
function turnedAway(answer: Answer): boolean {
  return saysFailed(answer) && [401, 403, 412].includes(answer.httpStatus) && !upstreamWasSilent(answer);
}

/** Our address, our credentials or our right to the product was refused, under whatever HTTP status. */
export function shutsUsOut(answer: Answer): boolean {
  const denied = [401, 403].includes(answer.httpStatus) || /^40[13]\d?$/.test(answer.resultcode) ||
    /\(403[25]\)/.test(answer.message);
  return denied && saysFailed(answer) && !upstreamWasSilent(answer);
}

/** A payout's refusal only: to a prompt, the same words are about the customer's own balance. */
export function floatIsShort(answer: Answer): boolean {
  return saysFailed(answer) && (answer.resultcode === NO_FLOAT || /insufficient|float/i.test(answer.message));
}

/** Nothing that the customer did or could do. They are given words of our own, and staff a finding. */
export function isOurFault(answer: Answer): boolean {
  const isAboutTheNumber = answer.httpStatus === 412 && /msisdn|phone/i.test(answer.message);
  return shutsUsOut(answer) || (turnedAway(answer) && !isAboutTheNumber) ||
    (saysFailed(answer) && /vendor/i.test(answer.message));
}

/** Selcom's words with its code, for staff. */
export function quote({ message, resultcode }: Answer): string {
  return resultcode ? `${message} (code ${resultcode})` : message;
}

/** Enough to give up on a prompt or a lookup. It is not enough to refund a payout: see `payoutOutcome`. */
export function refused(answer: Answer): boolean {
  return saysFailed(answer) && answer.httpStatus < 500 && !upstreamWasSilent(answer);
}

type PayoutOutcome = "PAID" | "FAILED" | "UNKNOWN";

/**
 * FAILED means that the money certainly did not leave. A code that looks like an HTTP status is about the
 * call rather than the payout, and a query that was turned away says nothing about the send. An answer whose
 * words and code disagree is believed in neither direction.
 */
export function payoutOutcome(answer: Answer, call: "send" | "query"): PayoutOutcome {
  if (succeeded(answer)) return /PROGRESS|PENDING|AMBIG/.test(answer.result) ? "UNKNOWN" : "PAID";
  if (call === "query" && shutsUsOut(answer)) return "UNKNOWN";
  const payoutFailed = refused(answer) && answer.httpStatus === 200 &&
    !/^0*[45]\d\d$/.test(answer.resultcode);
  return payoutFailed || (call === "send" && turnedAway(answer)) ? "FAILED" : "UNKNOWN";
}
