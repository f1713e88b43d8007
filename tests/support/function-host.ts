/** Runs a function's real entry point by itself: `deno run -A function-host.ts NAME PORT`. */
const [name, port] = Deno.args;

// The edge runtime chooses where a function listens. Here that is loopback.
const serve = Deno.serve;
Object.defineProperty(Deno, "serve", {
  value: (handler: Deno.ServeHandler) =>
    serve({ hostname: "127.0.0.1", port: Number(port), onListen: () => console.log("listening") }, handler),
});

await import(new URL(`../../functions/${name}/index.ts`, import.meta.url).href);

// It ends with the process that started it.
await Deno.stdin.readable.pipeTo(new WritableStream());
Deno.exit();
