/** The part of Supabase Auth's HTTP API that supabase-js needs for phone and password sign-in, and for TOTP. */
import { type Context, Hono } from "hono";
import { cors } from "hono/cors";
import type { Sql } from "postgres";
import { z } from "zod";
import type { Secrets } from "../data-dir.ts";
import { Changes, updateUser } from "./changes.ts";
import { AuthError } from "./errors.ts";
import { Answer, challenge, enrol, listFactors, NewFactor, unenrol, verify } from "./factors.ts";
import { PhoneCodes } from "./phone-codes.ts";
import { publicKey, Sessions } from "./sessions.ts";
import {
  createUser,
  deleteUser,
  findUser,
  getUser,
  hasPassword,
  NewUser,
  Phone,
  presentUser,
  softDeleteUser,
} from "./users.ts";

const VERSION_HEADER = "X-Supabase-Api-Version";

const Profile = z.object({ data: NewUser.shape.user_metadata, create_user: z.boolean().default(true) });
const Credentials = z.object({
  email: z.string().toLowerCase().optional(),
  phone: Phone.optional(),
  password: z.string(),
});
const Proof = z.object({ phone: Phone, token: z.string(), type: z.enum(["sms", "phone_change"]) });
const Deletion = z.object({ should_soft_delete: z.boolean().optional() }).nullable();

async function read<Schema extends z.ZodType>(c: Context, schema: Schema): Promise<z.output<Schema>> {
  const parsed = schema.safeParse(await c.req.json().catch(() => null));
  if (!parsed.success) throw new AuthError(400, "validation_failed", parsed.error.issues[0].message);
  return parsed.data;
}

export function createAuth(sql: Sql, secrets: Secrets, origin: string, hookSecret: string): Hono {
  const sessions = new Sessions(sql, secrets, `${origin}/auth/v1`);
  const codes = new PhoneCodes(`${origin}/functions/v1/api/auth/send-sms`, hookSecret);
  const app = new Hono().basePath("/auth/v1").use(cors({ exposeHeaders: [VERSION_HEADER] }));
  const callerOf = (c: Context) => sessions.authenticate(c.req.header("Authorization"));

  app.get("/.well-known/jwks.json", (c) => c.json({ keys: [publicKey(secrets)] }));

  // As under `supabase start`, an email needs no confirmation and a phone does.
  app.post("/signup", async (c) => {
    const { email, phone, password } = await read(c, NewUser);
    const { data } = await read(c, Profile);
    const existing = await findUser(sql, email ? { email } : { phone });
    if (existing && (email || existing.phone_confirmed_at)) {
      throw new AuthError(422, "user_already_exists", "User already registered");
    }
    if (email) {
      return c.json(
        await sessions.start(
          await createUser(sql, { email, password, user_metadata: data, email_confirm: true }),
          "password",
        ),
      );
    }
    return await sql.begin(async (sql) => {
      const user = existing ?? await createUser(sql, { phone, password, user_metadata: data });
      await codes.send(sql, user);
      return c.json(presentUser(user));
    });
  });

  app.post("/otp", async (c) => {
    const { phone, data, create_user } = await read(c, Profile.extend({ phone: Phone }));
    await sql.begin(async (sql) => {
      const existing = await findUser(sql, { phone });
      if (!existing && !create_user) throw new AuthError(422, "otp_disabled", "Signups not allowed for otp");
      await codes.send(sql, existing ?? await createUser(sql, { phone, user_metadata: data }));
    });
    return c.json({});
  });

  app.post("/verify", async (c) => {
    const { phone, token, type } = await read(c, Proof);
    const user = type === "sms"
      ? await codes.verify(sql, phone, token)
      : await codes.verifyNewPhone(sql, phone, token);
    return c.json(await sessions.start(user, "otp"));
  });

  app.post("/token", async (c) => {
    if (c.req.query("grant_type") === "refresh_token") {
      return c.json(
        await sessions.refresh((await read(c, z.object({ refresh_token: z.string() }))).refresh_token),
      );
    }
    const { email, phone, password } = await read(c, Credentials);
    const user = await findUser(sql, email ? { email } : { phone });
    if (!user || !await hasPassword(sql, user, password)) {
      throw new AuthError(400, "invalid_credentials", "Invalid login credentials");
    }
    if (email && !user.email_confirmed_at) {
      throw new AuthError(400, "email_not_confirmed", "Email not confirmed");
    }
    if (!email && !user.phone_confirmed_at) {
      throw new AuthError(400, "phone_not_confirmed", "Phone not confirmed");
    }
    return c.json(await sessions.start(user, "password"));
  });

  app.post("/logout", async (c) => {
    await sessions.end(c.req.header("Authorization"), c.req.query("scope"));
    return c.body(null, 204);
  });

  app.get("/user", async (c) => {
    const { user } = await callerOf(c);
    return c.json({ ...presentUser(user), factors: await listFactors(sql, user) });
  });

  app.put("/user", async (c) => {
    const [caller, changes] = [await callerOf(c), await read(c, Changes)];
    const user = await sql.begin((sql) => updateUser(sql, codes, caller, changes));
    return c.json({ ...presentUser(user), factors: await listFactors(sql, user) });
  });

  app.post("/factors", async (c) => c.json(await enrol(sql, await callerOf(c), await read(c, NewFactor))));

  app.post("/factors/:id/challenge", async (c) => {
    return c.json(await challenge(sql, await callerOf(c), c.req.param("id")));
  });

  app.post("/factors/:id/verify", async (c) => {
    const [caller, answer] = [await callerOf(c), await read(c, Answer)];
    await sql.begin((sql) => verify(sql, caller, c.req.param("id"), answer));
    return c.json(await sessions.reissue(caller));
  });

  app.delete("/factors/:id", async (c) => {
    const caller = await callerOf(c);
    return c.json(await sql.begin((sql) => unenrol(sql, caller, c.req.param("id"))));
  });

  app.use("/admin/*", (c, next) => {
    if (
      c.req.header("apikey") !== secrets.secretKey &&
      c.req.header("Authorization") !== `Bearer ${secrets.secretKey}`
    ) {
      throw new AuthError(403, "not_admin", "User not allowed");
    }
    return next();
  });

  app.post("/admin/users", async (c) => {
    const user = await read(c, NewUser);
    return c.json(presentUser(await sql.begin((sql) => createUser(sql, user))));
  });

  app.get("/admin/users/:id", async (c) => c.json(presentUser(await getUser(sql, c.req.param("id")))));

  app.delete("/admin/users/:id", async (c) => {
    const [user, deletion] = [await getUser(sql, c.req.param("id")), await read(c, Deletion)];
    if (deletion?.should_soft_delete) await sql.begin((sql) => softDeleteUser(sql, user));
    else await deleteUser(sql, user);
    return c.json({});
  });

  app.notFound((c) => c.json({ message: "The local stand-in for Auth does not serve this route." }, 404));
  app.onError((error, c) => {
    const { status, code, message } = error instanceof AuthError
      ? error
      : new AuthError(500, "unexpected_failure", error.message);
    const version = c.req.header(VERSION_HEADER);
    return version
      ? c.json({ code, message }, status, { [VERSION_HEADER]: version })
      : c.json({ code: status, error_code: code, msg: message }, status);
  });
  return app;
}
