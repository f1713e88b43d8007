import { serverUrl } from "../../_shared/config.ts";
import { type Endpoint, endpoint } from "../../_shared/http/endpoint.ts";
import { loadEveryFeature } from "../features.ts";

const read = endpoint({
  id: "getOpenApiDocument",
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
