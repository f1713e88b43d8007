/** Notices the end of whatever started this process. A launcher that is killed passes no signal on. */

const POLL_MS = 200;

/** The title that `npx hazina dev` and `npx deno task dev` give their own process. */
const NPX_DEV = /^npm exec .* dev\b/;

/** Empty if the process has gone, or if the system has no /proc. */
function readProc(pid: number, file: string): string {
  try {
    return Deno.readTextFileSync(`/proc/${pid}/${file}`);
  } catch {
    return "";
  }
}

function parentOf(pid: number): number {
  return pid === Deno.pid ? Deno.ppid : Number(/^PPid:\s*(\d+)/m.exec(readProc(pid, "status"))?.[1] ?? 0);
}

/**
 * This process, and those between it and npx, if npx started it. npx runs its command through a shell, which
 * passes on no signal either. Whatever started npx is left out, so that `npx hazina dev &` outlives its script.
 */
function launchedProcesses(): number[] {
  const chain = [Deno.pid];
  for (let pid = Deno.ppid; pid > 0; pid = parentOf(pid)) {
    if (NPX_DEV.test(readProc(pid, "cmdline"))) return chain;
    chain.push(pid);
  }
  return [Deno.pid];
}

/** A process whose parent ends is given another, so a change of parent is the sign. */
export function onLauncherEnd(callback: () => void): void {
  const watched = launchedProcesses().map((pid) => ({ pid, parent: parentOf(pid) }));
  setInterval(() => {
    if (watched.some(({ pid, parent }) => parentOf(pid) !== parent)) callback();
  }, POLL_MS);
}
