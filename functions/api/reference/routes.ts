import { type Endpoint, endpoint } from "../../_shared/http/endpoint.ts";

/** `features` is a function because this route is one of them. */
export function reference(features: () => Record<string, Endpoint[]>): Endpoint[] {
  return [endpoint({
    method: "GET",
    path: "/openapi.json",
    summary: "Get this API's OpenAPI 3.1 document",
    access: "public",
    fileTypes: ["application/json"],
    async handle({ services: { config } }) {
      // Loaded when asked for, so that no other request waits for it.
      const { describeApi } = await import("./document.ts");
      const document = describeApi(features(), config.PUBLIC_URL, config.sandbox);
      return new File([JSON.stringify(document)], "openapi.json", { type: "application/json" });
    },
  })];
}
