import { Problem } from "./problem.ts";

export const LOOPBACK = "127.0.0.1";

function isFree(port: number): boolean {
  try {
    Deno.listen({ hostname: LOOPBACK, port }).close();
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.AddrInUse) return false;
    throw new Problem(`Port ${port} cannot be used: ${error}`);
  }
}

/**
 * Gives `port` if it is free, or picks a free port for 0. A picked port is below the range that outgoing
 * connections use, so none of them takes it while its server restarts.
 */
export function claimPort(port: number, variable = "the port"): number {
  if (port !== 0) {
    if (isFree(port)) return port;
    throw new Problem(
      `Port ${port} is already in use. Stop what is using it, or set ${variable} to another port.`,
    );
  }
  for (let attempt = 0; attempt < 100; attempt++) {
    const candidate = 12_000 + Math.floor(Math.random() * 20_000);
    if (isFree(candidate)) return candidate;
  }
  throw new Problem("No free port was found.");
}
