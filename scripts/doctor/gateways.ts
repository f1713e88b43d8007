/** What the deployed `jobs` function found when it tried Selcom and the SMS gateway. */
import { formatShillings } from "../../functions/_shared/money.ts";
import type { Diagnosis } from "../../functions/jobs/diagnose.ts";
import { type Result, verdict } from "./result.ts";

const LONGEST_SENDER_ID = 11;
const LOW_SMS_CREDIT = 100;

export function checkSelcom(diagnosis: Diagnosis, floatWarningLevel: number): Result[] {
  const { checkoutProblem, payoutProblem, productProblems, float } = diagnosis;
  const access = (subject: string, problem: string | null) =>
    verdict(
      subject,
      problem,
      "reachable",
      "Check the SELCOM_ secrets. For 4032, have Selcom whitelist the address of SELCOM_PROXY_URL; " +
        "for 4035, have them enable the product.",
    );
  return [
    access("Selcom collections", checkoutProblem),
    access("Selcom payouts", payoutProblem),
    ...Object.entries(productProblems).map(([product, problem]) => access(`Payouts to ${product}`, problem)),
    ...float === null ? [] : [verdict(
      "Float",
      Number(float) < floatWarningLevel && `only ${formatShillings(Number(float))}`,
      formatShillings(Number(float)),
      "Pay into the float at Selcom. Top-ups do not refill it.",
    )],
  ];
}

export function checkSms({ smsCredit, smsSender }: Diagnosis): Result[] {
  const sender = verdict(
    "SMS sender",
    smsSender.length > LONGEST_SENDER_ID &&
      `"${smsSender}" has ${smsSender.length} characters, and the limit is ${LONGEST_SENDER_ID}`,
    smsSender,
    "Set SMS_SENDER to the sender id that you registered. Until then every SMS is refused.",
  );
  if (smsCredit === null) {
    const remedy = "Check SMS_PROVIDER, SMS_API_KEY and SMS_API_SECRET.";
    return [sender, { subject: "SMS credit", state: "could not be read", remedy }];
  }
  return [
    sender,
    verdict(
      "SMS credit",
      smsCredit < LOW_SMS_CREDIT && `only ${smsCredit}`,
      String(smsCredit),
      "Buy credit. Without it nobody can sign in or withdraw.",
    ),
  ];
}
