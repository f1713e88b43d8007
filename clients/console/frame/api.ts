/** The typed client, as staff use it. */
import { isRecord } from "../../typescript/src/errors.ts";
import { createHazina, type Hazina, HazinaError } from "../../typescript/src/index.ts";
import type { Supabase } from "../../typescript/src/types.ts";
import { go } from "./route.ts";

export const SECOND_FACTOR_PATH = "second-factor";

/**
 * The API answered 202: the request waits for a second admin. It is thrown so that no caller mistakes it for
 * success.
 */
export class AwaitsApproval extends HazinaError {
  constructor(readonly approvalId: string) {
    super("A second super admin must approve this. Nothing has changed yet.", 202, "APPROVAL_NEEDED");
  }
}

/** What the typed client cannot do by itself. */
interface Extras {
  /** Sent as the request's body. */
  upload?: Blob;
  onHeaders?(headers: Headers): void;
}

export type StaffApi = Hazina & { with(extras: Extras): Hazina };

async function intercept(response: Response): Promise<Response> {
  if (response.status !== 202 && response.status !== 403) return response;
  const reply: unknown = await response.clone().json().catch(() => undefined);
  if (!isRecord(reply)) return response;
  if (reply.code === "SECOND_FACTOR_REQUIRED") go(`#${SECOND_FACTOR_PATH}`, "replace");
  if (response.status === 202 && isRecord(reply.data)) {
    throw new AwaitsApproval(String(reply.data.approvalId));
  }
  return response;
}

export function createStaffApi(supabase: Supabase): StaffApi {
  const client = ({ upload, onHeaders }: Extras) =>
    createHazina(supabase, {
      // The client's own retries show nothing on screen, and one could carry out a decision after its dialog
      // had been closed.
      retries: 0,
      async fetch(url, request) {
        const headers = new Headers(request?.headers);
        headers.set("X-Client-Info", "hazina-console");
        if (upload) headers.set("Content-Type", "text/csv");
        const response = await fetch(url, { ...request, headers, body: upload ?? request?.body });
        onHeaders?.(response.headers);
        return await intercept(response);
      },
    });
  return Object.assign(client({}), { with: client });
}

/** How long a 429 asks us to wait. Undefined for any other error. */
export function secondsToWait(error: unknown): number | undefined {
  return error instanceof HazinaError && error.status === 429 ? error.retryAfterSeconds ?? 60 : undefined;
}
