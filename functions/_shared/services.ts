import { PostgresError, type Sql } from "postgres";
import { type Config, ConfigError, type Env, loadConfig } from "./config.ts";
import {
  type Arguments,
  connect,
  isSandbox,
  MODE_CHANGED,
  type Outcome,
  resultOf,
  send,
  type Statement,
} from "./database.ts";
import { createLog, type Log } from "./log.ts";
import { Refusal } from "./refusal.ts";
import { createSelcom, type Selcom } from "./selcom/client.ts";
import { createSms, type Sms } from "./sms.ts";
import { createTokenVerifier, type TokenVerifier } from "./tokens.ts";

export interface Services {
  config: Config;
  log: Log;
  selcom: Selcom;
  sms: Sms;
  verifyToken: TokenVerifier;
  send(statement: Statement): Promise<Outcome>;
  /** Runs one of the service's own steps, which belongs to no caller. */
  run(procedure: string, args?: Arguments): Promise<unknown>;
}

/** One instance of an edge function. It holds connections and caches, and nothing that matters. */
export class Worker {
  readonly sql: Sql;
  #services?: Promise<Services>;

  constructor(private readonly env: Env, readonly log: Log = createLog()) {
    this.sql = connect(env);
  }

  /** Built on first use, since only the database can say whether this is a sandbox. */
  services(): Promise<Services> {
    return this.#services ??= this.#build().catch((error) => {
      this.#services = undefined;
      throw error instanceof ConfigError ? new Refusal("NOT_CONFIGURED", {}, { cause: error }) : error;
    });
  }

  async #build(): Promise<Services> {
    const config = loadConfig(this.env, await isSandbox(this.sql));
    const sendStatement = (statement: Statement) =>
      send(this.sql, config.sandbox, statement).catch((error) => {
        if (error.cause instanceof PostgresError && error.cause.code === MODE_CHANGED) {
          this.#services = undefined;
        }
        throw error;
      });
    return {
      config,
      log: this.log,
      selcom: createSelcom(config, this.log),
      sms: createSms(config),
      verifyToken: createTokenVerifier(config),
      send: sendStatement,
      run: async (procedure, args) => resultOf(await sendStatement({ procedure, args })),
    };
  }
}
