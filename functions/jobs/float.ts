import type { Answer } from "../_shared/selcom/answer.ts";
import { askForFloat, readFloat } from "../_shared/selcom/payouts.ts";
import type { Services } from "../_shared/services.ts";

/** Compares Selcom's float with the books. Gives Selcom's answer if that had no balance in it. */
export async function checkFloat({ run, selcom }: Services): Promise<Answer | undefined> {
  const expectedBefore = await run("treasury.expected_float");
  const answer = await askForFloat(selcom);
  const balance = readFloat(answer);
  if (balance === undefined) return answer;
  await run("treasury.record_float", { balance, expectedBefore });
}
