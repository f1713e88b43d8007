/** Second factors, of which only TOTP is served: the six-digit codes of an authenticator app. */
import { Secret, TOTP } from "otpauth";
import type { ISql } from "postgres";
import { renderSVG } from "uqr";
import { z } from "zod";
import { AuthError } from "./errors.ts";
import type { User } from "./users.ts";

/** Auth's defaults. */
const MAX_FACTORS = 10;
const CHALLENGE_SECONDS = 300;

/** Who is asking. `aal` is their sign-in's level now, which can differ from what their token says. */
export interface Caller {
  user: User;
  sessionId: string;
  aal: string;
}

/** Leaves the secret out. */
const Factor = z.object({
  id: z.string(),
  friendly_name: z.string(),
  factor_type: z.string(),
  status: z.enum(["unverified", "verified"]),
  created_at: z.date(),
  updated_at: z.date(),
});
type Factor = z.output<typeof Factor>;

export const NewFactor = z.object({
  factor_type: z.literal("totp", "The local stand-in for Auth serves only the factor_type totp"),
  friendly_name: z.string().default(""),
  issuer: z.string().optional(),
});

export const Answer = z.object({ challenge_id: z.guid(), code: z.string().min(1, "A code is required") });

export async function listFactors(sql: ISql, user: User): Promise<Factor[]> {
  return Factor.array().parse(
    await sql`select * from auth.mfa_factors where user_id = ${user.id} order by created_at`,
  );
}

async function findFactor(sql: ISql, user: User, id: string): Promise<Factor> {
  const factor = (await listFactors(sql, user)).find((factor) => factor.id === id);
  if (!factor) throw new AuthError(404, "mfa_factor_not_found", "Factor not found");
  return factor;
}

export async function enrol(
  sql: ISql,
  { user, aal }: Caller,
  { friendly_name, issuer }: z.output<typeof NewFactor>,
): Promise<object> {
  const factors = await listFactors(sql, user);
  if (factors.some((factor) => factor.friendly_name === friendly_name)) {
    throw new AuthError(422, "mfa_factor_name_conflict", `A factor is already named "${friendly_name}"`);
  }
  if (factors.length >= MAX_FACTORS) {
    throw new AuthError(422, "too_many_enrolled_mfa_factors", "Too many factors are enrolled");
  }
  if (aal !== "aal2" && factors.some(({ status }) => status === "verified")) {
    throw new AuthError(403, "insufficient_aal", "AAL2 required to enroll a new factor");
  }
  // Supabase Auth fails here too, because the QR code labels the account with its email address.
  if (!user.email) throw new AuthError(500, "unexpected_failure", "A QR code needs the user's email address");

  const totp = new TOTP({ issuer: issuer || "localhost", label: user.email });
  const [secret, uri] = [totp.secret.base32, totp.toString()];
  const [{ id }] = await sql`
    insert into auth.mfa_factors (user_id, friendly_name, factor_type, secret)
    values (${user.id}, ${friendly_name}, 'totp', ${secret}) returning id`;
  // supabase-js puts the image in a data URL without escaping it, where a colour's "#" would cut it short.
  const qr_code = renderSVG(uri, { border: 4, pixelSize: 4, whiteColor: "white", blackColor: "black" });
  return { id, type: "totp", friendly_name, totp: { qr_code, secret, uri } };
}

export async function challenge(sql: ISql, { user }: Caller, factorId: string): Promise<object> {
  const factor = await findFactor(sql, user, factorId);
  const [{ id }] = await sql`insert into auth.mfa_challenges (factor_id) values (${factor.id}) returning id`;
  return { id, type: "totp", expires_at: Math.floor(Date.now() / 1000) + CHALLENGE_SECONDS };
}

/** Raises the caller's sign-in to aal2. As in Auth, the user's sign-ins that are still at aal1 end. */
export async function verify(
  sql: ISql,
  { user, sessionId }: Caller,
  factorId: string,
  answer: z.output<typeof Answer>,
): Promise<void> {
  const { id } = await findFactor(sql, user, factorId);
  await spendChallenge(sql, id, answer);
  await sql`
    update auth.mfa_factors set status = 'verified', updated_at = now() where id = ${id} and status <> 'verified'`;
  await sql`delete from auth.mfa_factors where user_id = ${user.id} and status = 'unverified'`;

  await sql`update auth.sessions set aal = 'aal2', factor_id = ${id} where id = ${sessionId}`;
  await sql`
    insert into auth.mfa_amr_claims (session_id, authentication_method) values (${sessionId}, 'totp')
    on conflict (session_id, authentication_method) do update set updated_at = now()`;
  await sql`delete from auth.sessions where user_id = ${user.id} and aal = 'aal1'`;
}

async function spendChallenge(
  sql: ISql,
  factorId: string,
  { challenge_id, code }: z.output<typeof Answer>,
): Promise<void> {
  const [found] = await sql`
    select secret, verified_at, c.created_at < now() - make_interval(secs => ${CHALLENGE_SECONDS}) as has_expired
    from auth.mfa_challenges c join auth.mfa_factors f on f.id = factor_id
    where c.id = ${challenge_id} and factor_id = ${factorId} for update of c`;
  if (!found) throw new AuthError(422, "mfa_factor_not_found", "The factor has no such challenge");
  // An odd code for this, but it is the one that Auth gives.
  if (found.verified_at) throw new AuthError(422, "mfa_ip_address_mismatch", "The challenge has been used");
  if (found.has_expired) throw new AuthError(422, "mfa_challenge_expired", "The challenge has expired");

  const secret = Secret.fromBase32(found.secret);
  if (!/^\d{6}$/.test(code) || TOTP.validate({ token: code, secret, window: 1 }) === null) {
    throw new AuthError(422, "mfa_verification_failed", "Invalid TOTP code entered");
  }
  await sql`update auth.mfa_challenges set verified_at = now() where id = ${challenge_id}`;
}

/** The sign-ins that the factor had raised fall back to aal1, which their next tokens show. */
export async function unenrol(sql: ISql, { user, aal }: Caller, factorId: string): Promise<object> {
  const { id, status } = await findFactor(sql, user, factorId);
  if (status === "verified" && aal !== "aal2") {
    throw new AuthError(422, "insufficient_aal", "AAL2 required to unenroll verified factor");
  }
  await sql`
    with lowered as (update auth.sessions set aal = 'aal1', factor_id = null where factor_id = ${id} returning id)
    delete from auth.mfa_amr_claims where session_id in (select id from lowered) and authentication_method = 'totp'`;
  await sql`delete from auth.mfa_factors where id = ${id}`;
  return { id };
}
