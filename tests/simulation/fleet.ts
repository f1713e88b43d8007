import { assert, sleep } from "../support/assert.ts";
import { FunctionProcess } from "../support/process.ts";

/** Two `api` processes, two `jobs` processes and Postgres, and the killing of them. */
export class Fleet {
  kills = { api: 0, jobs: 0, postgres: 0 };
  #reviving = new Map();

  constructor(stack, env, random) {
    Object.assign(this, { stack, random });
    const pair = (name) => [0, 1].map(() => new FunctionProcess(name, env));
    this.processes = { api: pair("api"), jobs: pair("jobs") };
    for (const name of ["api", "jobs"]) stack.routes[name] = (request) => this.any(name).handler(request);
  }

  async start() {
    await Promise.all(Object.values(this.processes).flat().map((process) => process.start()));
    return this;
  }

  any(name) {
    return this.random.pick(this.processes[name]);
  }

  /** Gives true once the victim is dead. It comes back by itself, and until then another kill gives false. */
  async kill(name, victim = name === "postgres" ? this.stack.cluster : this.any(name)) {
    if (this.#reviving.has(victim)) return false;
    this.kills[name]++;
    const dead = name === "postgres" ? victim.stop("KILL") : victim.kill();
    this.#reviving.set(victim, dead.then(() => victim.start()).then(() => this.#reviving.delete(victim)));
    await dead;
    return true;
  }

  killAll(name) {
    return Promise.all(
      (this.processes[name] ?? [this.stack.cluster]).map((victim) => this.kill(name, victim)),
    );
  }

  /** Resolves once everything that was killed has come back. */
  allRunning() {
    return Promise.all(this.#reviving.values());
  }

  async [Symbol.asyncDispose]() {
    await this.allRunning();
    await Promise.all(Object.values(this.processes).flat().map((process) => process.kill()));
  }

  /**
   * Repeats a request until it gets an answer, as an app would. A dead worker's last statement can still be
   * on its way, so a refusal that follows a lost reply is believed only if it is still given a moment later.
   */
  async call(user, method, path, body, headers) {
    let lostReplies = 0;
    for (const deadline = Date.now() + 120_000; Date.now() < deadline;) {
      const reply = await user.at(this.any("api").url).request(method, path, body, headers).catch(() =>
        undefined
      );
      assert.notEqual(reply?.status, 500, `${method} ${path} crashed`);
      if (!reply || reply.status === 503) await sleep(Math.min(20 * ++lostReplies, 250));
      else if (reply.status === 200 || lostReplies === 0) return reply;
      else lostReplies = 0, await sleep(500);
    }
    assert.fail(`${method} ${path} was never answered`);
  }
}
