/**
 * Calls the functions that a phone sign-in needs. Under `supabase start` a function downloads its packages on
 * its first call, which can take longer than the five seconds that Auth gives its SMS hook.
 */
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { Problem } from "../../supabase/local/problem.ts";

/** As long as Supabase's gateway waits for a function. */
const TIMEOUT_MS = 150_000;
const ATTEMPTS = 10;
const PAUSE_MS = 1000;

/** What the gateway answers for a function that is not up yet. 546 is a worker that ran out of resources. */
const NOT_UP = [502, 503, 504, 546];

const Explanation = z.object({ message: z.string() });

interface Reply {
  status: number;
  /** The status, and the reply's message if it has one. */
  summary: string;
}

async function callOnce(url: string, method: string): Promise<Reply> {
  const response = await fetch(url, { method, signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => {
    throw new Problem(`Nothing answers at ${new URL(url).origin}. Is the project running?`);
  });
  const { status } = response;
  const explanation = Explanation.safeParse(await response.json().catch(() => null)).data;
  return { status, summary: explanation ? `${status}: ${explanation.message}` : String(status) };
}

/** Gives the reply's status, which is one of those expected. */
async function call(url: string, method: string, expected: number[]): Promise<number> {
  for (let attempt = 1;; attempt++) {
    const { status, summary } = await callOnce(url, method);
    if (expected.includes(status)) return status;
    if (!NOT_UP.includes(status) || attempt === ATTEMPTS) {
      throw new Problem(`Hazina's functions are not working there. ${method} ${url} answered ${summary}`);
    }
    await sleep(PAUSE_MS);
  }
}

/** Sends no SMS and changes nothing. It also learns whether the project is a sandbox. */
export async function warmUp(supabaseUrl: string): Promise<{ sandbox: boolean }> {
  const functions = `${supabaseUrl}/functions/v1`;
  // The hook loads all that it needs before it refuses a call with no signature.
  await call(`${functions}/api/auth/send-sms`, "POST", [401]);
  // Only a sandbox has a simulator. /health says so too, but not while the schedule is behind.
  return { sandbox: await call(`${functions}/sandbox/phones/255700000000`, "GET", [200, 404]) === 200 };
}
