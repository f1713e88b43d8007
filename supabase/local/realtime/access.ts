/** Who may listen to a topic. */
import { jwtVerify } from "jose";
import { PostgresError, type Sql } from "postgres";
import { z } from "zod";
import { publicKey } from "../auth/sessions.ts";
import type { Secrets } from "../data-dir.ts";

const Claims = z.looseObject({
  role: z.enum(["anon", "authenticated", "service_role"]),
  exp: z.number().optional(),
});
type Claims = z.output<typeof Claims>;

/** Its message is for the client. */
export class Refusal extends Error {}

/** A client that is not signed in gives an API key in place of a token. */
export async function claimsOf(token: string, secrets: Secrets): Promise<Claims> {
  if (token === secrets.publishableKey) return { role: "anon" };
  if (token === secrets.secretKey) return { role: "service_role" };
  const verified = await jwtVerify(token, publicKey(secrets)).catch(() => undefined);
  const claims = Claims.safeParse(verified?.payload).data;
  if (!claims) throw new Refusal("InvalidJWTToken: The token is invalid or has expired");
  return claims;
}

/** As Realtime does, this adds a message to the topic, tries to read it as the caller, and rolls back. */
export async function requireRightToRead(pool: Sql, claims: Claims, topic: string): Promise<void> {
  const sql = await pool.reserve();
  try {
    await sql`begin`;
    const [{ id }] = await sql`
      insert into realtime.messages (topic, extension) values (${topic}, 'broadcast') returning id`;
    await sql`
      select set_config('role', ${claims.role}, true), set_config('realtime.topic', ${topic}, true),
        set_config('request.jwt.claims', ${JSON.stringify(claims)}, true)`;
    const seen = await sql`select from realtime.messages where id = ${id}`;
    if (seen.length === 0) throw new Refusal(`Unauthorized: No policy lets you read the topic ${topic}`);
  } catch (error) {
    // Whoever is writing a policy needs to see why it fails.
    throw error instanceof PostgresError ? new Refusal(`RlsPolicyError: ${error.message}`) : error;
  } finally {
    await sql`rollback`.finally(() => sql.release());
  }
}
