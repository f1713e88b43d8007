import * as errors from "jose/errors";
import { createLocalJWKSet } from "jose/jwks/local";
import { createRemoteJWKSet } from "jose/jwks/remote";
import { jwtVerify, type JWTVerifyGetKey } from "jose/jwt/verify";
import { z } from "zod";
import type { Config } from "./config.ts";
import { Refusal } from "./refusal.ts";

/** Only what the database needs. API keys have no `sub`, and `user_metadata` is never looked at. */
const Claims = z.object({
  sub: z.guid(),
  exp: z.number(),
  role: z.literal("authenticated"),
  is_anonymous: z.literal(false).optional(),
  session_id: z.guid().optional(),
  aal: z.string().optional(),
  app_metadata: z.object({ roles: z.array(z.string()).optional().catch(undefined) }).optional(),
});
export type Claims = z.output<typeof Claims>;

export type TokenVerifier = (token: string) => Promise<Claims>;

const KeySet = z.object({ keys: z.array(z.looseObject({ kty: z.string() })) });
const CACHED_TOKENS = 10_000;

export function createTokenVerifier(config: Config): TokenVerifier {
  const getKey = keySource(config);
  const algorithms = ["ES256", "RS256", ...config.JWT_SECRET ? ["HS256"] : []];
  // Checking a signature costs more than all the rest of a read.
  const verified = new Map<string, Claims>();

  return async (token) => {
    const known = verified.get(token);
    if (known && known.exp * 1000 > Date.now()) return known;

    const { payload } = await jwtVerify(token, getKey, {
      algorithms,
      issuer: config.AUTH_ISSUER,
      audience: "authenticated",
    }).catch((error) => {
      throw error instanceof Refusal ? error : new Refusal("TOKEN_INVALID");
    });
    const claims = Claims.safeParse(payload).data;
    if (!claims) throw new Refusal("TOKEN_INVALID");

    if (verified.size >= CACHED_TOKENS) verified.clear();
    verified.set(token, claims);
    return claims;
  };
}

/** The keys that came with the worker, then Auth's published ones, which include a key made since. */
function keySource(config: Config): JWTVerifyGetKey {
  const given = createLocalJWKSet(KeySet.parse(JSON.parse(config.SUPABASE_JWKS ?? '{"keys":[]}')));
  const published = createRemoteJWKSet(new URL(`${config.SUPABASE_URL}/auth/v1/.well-known/jwks.json`));

  return async (header, token) => {
    if (header.alg === "HS256") return new TextEncoder().encode(config.JWT_SECRET);
    return await given(header, token).catch(() => published(header, token)).catch((error) => {
      const isTheTokensFault = error instanceof errors.JWKSNoMatchingKey ||
        error instanceof errors.JWKSMultipleMatchingKeys;
      throw isTheTokensFault ? error : new Refusal("SERVICE_UNAVAILABLE", {}, { cause: error });
    });
  };
}
