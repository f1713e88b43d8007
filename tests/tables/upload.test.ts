import { z } from "zod";
import { endpoint } from "../../functions/_shared/http/endpoint.ts";
import { createApp } from "../../functions/_shared/http/serve.ts";
import { assert } from "../support/assert.ts";

const either = endpoint({
  method: "POST",
  path: "/either",
  summary: "Takes JSON or a file",
  access: "public",
  body: z.object({ name: z.string() }).optional(),
  upload: { maxBytes: 128 * 1024, example: "" },
  data: z.unknown(),
  handle: ({ body, upload }) => Promise.resolve(upload?.length ?? body),
});
const app = createApp({ log() {}, services: () => ({}) }, [() => ({ endpoints: [either] })]);

async function send(type, body) {
  return await (await app.request("/api/v1/either", {
    method: "POST",
    body,
    headers: { "Content-Type": type },
  })).json();
}

Deno.test("one route takes JSON or a file up to the same size", async () => {
  for (const type of ["application/json", "application/x-www-form-urlencoded"]) {
    assert.deepEqual((await send(type, '{"name":"Asha"}')).data, { name: "Asha" });
  }
  for (const type of ["text/csv; charset=utf-8", "application/vnd.ms-excel"]) {
    assert.equal((await send(type, "x".repeat(100_000))).data, 100_000);
  }
  assert.match((await send("application/json", "x".repeat(200_000))).message, /larger than 128 KiB/);
  assert.match((await send("text/csv", "x".repeat(200_000))).message, /larger than 128 KiB/);
});
