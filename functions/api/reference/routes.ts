import type { Config } from "../../_shared/config.ts";
import { type Endpoint, endpoint } from "../../_shared/http/endpoint.ts";
import { loadEveryFeature } from "../features.ts";

/**
 * Where tokens name another issuer, SUPABASE_URL may be an inner address, such as http://kong:8000. A path
 * alone is then right for every reader, since OpenAPI resolves it against where the document was fetched.
 */
function serverUrl({ PUBLIC_URL, SUPABASE_URL, AUTH_ISSUER }: Config): string {
  const isOnProject = (url: string) => url.startsWith(`${SUPABASE_URL}/`);
  return isOnProject(PUBLIC_URL) && !isOnProject(AUTH_ISSUER) ? new URL(PUBLIC_URL).pathname : PUBLIC_URL;
}

const read = endpoint({
  method: "GET",
  path: "/openapi.json",
  summary: "Get this API's OpenAPI 3.1 document",
  access: "public",
  fileTypes: ["application/json"],
  async handle({ services: { config } }) {
    // Loaded when asked for, so that no other request waits for it.
    const { describeApi } = await import("./document.ts");
    const document = describeApi(await loadEveryFeature(), serverUrl(config), config.sandbox);
    return new File([JSON.stringify(document)], "openapi.json", { type: "application/json" });
  },
});

export const endpoints: Endpoint[] = [read];
