/// <reference lib="dom" />
// @ts-types="./swagger-ui.d.ts"
import SwaggerUI from "swagger-ui-dist/swagger-ui-es-bundle.js";
import styles from "swagger-ui-dist/swagger-ui.css" with { type: "text" };
import { authorizer, Config, phoneUrl } from "./sandbox.ts";

const DOCUMENT_URL = "/api/v1/openapi.json";

const config = Config.parse(await (await fetch("config.json")).json());
const authorize = config.sandbox ? authorizer(config) : undefined;

function offerFirstCall(authorize: (url: string) => Promise<string>): void {
  const url = `${config.supabaseUrl}/functions/v1/api/v1/wallet/balance`;
  async function call(): Promise<string> {
    const response = await fetch(url, { headers: { Authorization: await authorize(url) } });
    return `GET ${url}\n${response.status}\n${JSON.stringify(await response.json(), null, 2)}`;
  }
  document.querySelector("#sandbox")?.removeAttribute("hidden");
  document.querySelector("#phone")?.setAttribute("href", phoneUrl(config));
  document.querySelector("#sandbox button")?.addEventListener("click", async () => {
    document.querySelector("#sandbox pre")?.replaceChildren(await call().catch(String));
  });
}

if (authorize) offerFirstCall(authorize);
document.head.prepend(Object.assign(document.createElement("style"), { textContent: styles }));

SwaggerUI({
  url: DOCUMENT_URL,
  dom_id: "#reference",
  deepLinking: true,
  tryItOutEnabled: config.sandbox,
  displayOperationId: true,
  defaultModelsExpandDepth: 0,
  // By default it has swagger.io check the document.
  validatorUrl: null,
  async requestInterceptor(request) {
    const { url, headers } = request;
    if (authorize && url.includes("/api/v1/") && !url.endsWith(DOCUMENT_URL)) {
      headers.Authorization ??= await authorize(url);
    }
    return request;
  },
});
