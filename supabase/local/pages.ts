import { getMimeType } from "hono/utils/mime";
import { buildPage, type Page } from "./bundle.ts";
import type { Handler } from "./gateway.ts";

/**
 * Hosts a static page, which Supabase cannot. It is bundled when first opened, so that starting stays quick.
 */
export function servePage(page: Page, config: object): Handler {
  let building: Promise<Record<string, string>> | undefined;

  return async (request) => {
    const { origin, pathname } = new URL(request.url);
    if (pathname === `/${page}`) return Response.redirect(`${origin}/${page}/`);
    const name = pathname.slice(`/${page}/`.length) || "index.html";
    if (name === "config.json") return Response.json(config);

    const files = await (building ??= buildPage(page)).catch((error) => {
      building = undefined;
      throw error;
    });
    if (!Object.hasOwn(files, name)) return new Response("There is nothing here.", { status: 404 });
    return new Response(files[name], { headers: { "Content-Type": getMimeType(name) ?? "text/plain" } });
  };
}
