import { type JWK, jwtVerify, SignJWT } from "jose";
import type { Sql } from "postgres";
import { z } from "zod";
import type { Secrets } from "../data-dir.ts";
import { AuthError } from "./errors.ts";
import { type Caller, listFactors } from "./factors.ts";
import { findUser, presentUser, type User } from "./users.ts";

const TOKEN_SECONDS = 3600;

const SessionClaims = z.object({ sub: z.guid(), session_id: z.guid() });

export function publicKey({ signingKey: { d: _private, ...key } }: Secrets): JWK {
  return { ...key, alg: "ES256", use: "sig" };
}

export class Sessions {
  constructor(
    private readonly sql: Sql,
    private readonly secrets: Secrets,
    private readonly issuer: string,
  ) {}

  async start(user: User, method: "password" | "otp"): Promise<object> {
    const [{ session_id }] = await this.sql`
      with session as (insert into auth.sessions (user_id) values (${user.id}) returning id)
      insert into auth.mfa_amr_claims (session_id, authentication_method) select id, ${method} from session
      returning session_id`;
    return await this.#issue(user, session_id);
  }

  /** New tokens for a session whose level has changed. They replace its refresh token. */
  async reissue({ user, sessionId }: Caller): Promise<object> {
    await this.sql`
      update auth.refresh_tokens set revoked_at = now() where session_id = ${sessionId} and revoked_at is null`;
    return await this.#issue(user, sessionId);
  }

  /** A refresh token works once, and for ten seconds after that. */
  async refresh(refreshToken: string): Promise<object> {
    const [session] = await this.sql`
      update auth.refresh_tokens t set revoked_at = coalesce(revoked_at, now())
      from auth.sessions s
      where s.id = t.session_id and token = ${refreshToken} and coalesce(revoked_at, now()) > now() - interval '10 seconds'
      returning s.id, s.user_id`;
    const user = session && await findUser(this.sql, { id: session.user_id });
    if (!user) {
      throw new AuthError(400, "refresh_token_not_found", "Invalid Refresh Token: Refresh Token Not Found");
    }
    return await this.#issue(user, session.id);
  }

  async authenticate(authorization = ""): Promise<Caller> {
    const token = /^bearer (.+)$/i.exec(authorization)?.[1];
    if (!token) throw new AuthError(401, "no_authorization", "This endpoint requires a Bearer token");
    const verified = await jwtVerify(token, publicKey(this.secrets)).catch(() => undefined);
    const claims = SessionClaims.safeParse(verified?.payload).data;
    if (!claims) throw new AuthError(403, "bad_jwt", "invalid JWT");

    const [session] = await this.sql`select aal from auth.sessions where id = ${claims.session_id}`;
    const user = session && await findUser(this.sql, { id: claims.sub });
    if (!user) {
      throw new AuthError(403, "session_not_found", "Session from session_id claim in JWT does not exist");
    }
    return { user, sessionId: claims.session_id, aal: session.aal };
  }

  async end(authorization: string | undefined, scope = "global"): Promise<void> {
    const { user, sessionId } = await this.authenticate(authorization);
    await this.sql`
      delete from auth.sessions
      where user_id = ${user.id} and (${scope === "global"} or (id = ${sessionId}) = ${scope === "local"})`;
  }

  async #issue(user: User, sessionId: string): Promise<object> {
    if (Number(user.banned_until) > Date.now()) throw new AuthError(400, "user_banned", "User is banned");
    const [{ token }] = await this
      .sql`insert into auth.refresh_tokens (session_id) values (${sessionId}) returning token`;
    const [{ aal }] = await this.sql`select aal from auth.sessions where id = ${sessionId}`;
    const amr = await this.sql`
      select authentication_method as method, floor(extract(epoch from updated_at))::float8 as timestamp
      from auth.mfa_amr_claims where session_id = ${sessionId} order by updated_at desc`;
    const presented = { ...presentUser(user), factors: await listFactors(this.sql, user) };
    const { aud, role, email, phone, app_metadata, user_metadata, is_anonymous } = presented;
    const expiresAt = Math.floor(Date.now() / 1000) + TOKEN_SECONDS;
    const claims = {
      aud,
      role,
      email,
      phone,
      app_metadata,
      user_metadata,
      is_anonymous,
      aal,
      amr: [...amr],
      session_id: sessionId,
    };
    return {
      access_token: await new SignJWT(claims)
        .setProtectedHeader({ alg: "ES256", typ: "JWT", kid: this.secrets.signingKey.kid })
        .setIssuer(this.issuer).setSubject(user.id).setIssuedAt().setExpirationTime(expiresAt)
        .sign(this.secrets.signingKey),
      token_type: "bearer",
      expires_in: TOKEN_SECONDS,
      expires_at: expiresAt,
      refresh_token: token,
      user: presented,
    };
  }
}
