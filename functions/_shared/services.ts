import { PostgresError, type Sql } from "postgres";
import { type Config, ConfigError, type Env, loadConfig, trimmed } from "./config.ts";
import {
  type Arguments,
  connect,
  greet,
  MODE_CHANGED,
  type Outcome,
  resultOf,
  send,
  type Statement,
} from "./database.ts";
import { createLog, type Log } from "./log.ts";
import { createCaller } from "./outbound.ts";
import { Refusal } from "./refusal.ts";
import { createReport, type Report } from "./report.ts";
import { createSelcom, type Selcom } from "./selcom/client.ts";
import { createSms, type Sms } from "./sms.ts";
import { createTokenVerifier, type TokenVerifier } from "./tokens.ts";

export interface Services {
  config: Config;
  log: Log;
  selcom: Selcom;
  sms: Sms;
  verifyToken: TokenVerifier;
  report: Report;
  send(statement: Statement): Promise<Outcome>;
  /** Runs one of the service's own steps, which belongs to no caller. */
  run(procedure: string, args?: Arguments): Promise<unknown>;
}

/** One instance of an edge function. It holds connections and caches, and nothing that matters. */
export class Worker {
  readonly env: Env;
  readonly sql: Sql;
  #servicesFor?: Promise<(log: Log) => Services>;

  constructor(env: Env, readonly log: Log = createLog()) {
    this.env = trimmed(env);
    this.sql = connect(this.env);
  }

  /** Built on first use, since only the database can say whether this is a sandbox, and whether it is ready. */
  async services(log = this.log): Promise<Services> {
    this.#servicesFor ??= this.#build().catch((error) => {
      this.#servicesFor = undefined;
      throw error instanceof ConfigError ? new Refusal("NOT_CONFIGURED", {}, { cause: error }) : error;
    });
    return (await this.#servicesFor)(log);
  }

  async #build(): Promise<(log: Log) => Services> {
    const config = loadConfig(this.env, (await greet(this.sql)).sandbox);
    const sendStatement = (statement: Statement) =>
      send(this.sql, config.sandbox, statement).catch((error) => {
        if (error.cause instanceof PostgresError && error.cause.code === MODE_CHANGED) {
          this.#servicesFor = undefined;
        }
        throw error;
      });
    const run: Services["run"] = async (procedure, args) =>
      resultOf(await sendStatement({ procedure, args }));
    const callSelcom = createCaller(config.SELCOM_PROXY_URL);
    const callSms = createCaller();
    const verifyToken = createTokenVerifier(config);
    return (log) => {
      const report = createReport(run, log);
      const selcom = createSelcom(config, log, callSelcom, report);
      const sms = createSms(config, callSms, report);
      return { config, log, selcom, sms, verifyToken, report, send: sendStatement, run };
    };
  }
}
