import { createClient } from "@supabase/supabase-js";
import { eventually } from "./assert.ts";

/**
 * Joins a topic through supabase-js, as `user`, and waits for the answer. `status` follows the channel's, and
 * `heard` collects its broadcasts.
 */
export async function listen(app, user, topic, config = { private: true }) {
  const listener = { token: user.token, heard: [] };
  const supabase = createClient(app.apiUrl, app.stack.secrets.publishableKey, {
    accessToken: () => Promise.resolve(listener.token ?? null),
  });
  await supabase.realtime.setAuth();
  const channel = supabase.channel(topic, { config })
    .on("broadcast", { event: "*" }, (message) => listener.heard.push(message))
    .subscribe((status, error) => Object.assign(listener, { status, error }));
  await eventually(() => listener.status);

  return Object.assign(listener, {
    channel,
    useToken(token) {
      listener.token = token;
      return supabase.realtime.setAuth();
    },
    /** Waits for `event`, and gives the name of every event so far. Messages keep their order. */
    async eventsUpTo(event) {
      await eventually(() => listener.heard.some((message) => message.event === event));
      return listener.heard.map((message) => message.event);
    },
    async [Symbol.asyncDispose]() {
      await supabase.removeAllChannels();
      await supabase.realtime.disconnect();
    },
  });
}
