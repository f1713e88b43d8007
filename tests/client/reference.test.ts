/** What the reference tells someone who writes or generates a client of their own. */
import { assert } from "../support/assert.ts";
import { document, operations } from "../support/openapi.ts";

const { schemas } = document.components;

Deno.test("the refusal of a missing phone and the field that mends it name each other", () => {
  const { responses } = operations.find(({ operationId }) => operationId === "startTopUp");
  assert.match(responses[400].description, /PHONE_REQUIRED.*`msisdn`/);
  assert.match(schemas.StartTopUpRequest.properties.msisdn.description, /PHONE_REQUIRED/);
});
