import type { VNode } from "preact";
import { isRecord } from "../../typescript/src/errors.ts";
import type { Hazina } from "../../typescript/src/index.ts";
import { List } from "../loading.tsx";
import { inWords, joined, Row, when } from "../rows.tsx";

function describe([name, value]: [string, unknown]): string {
  return `${inWords(name)}: ${isRecord(value) ? `${value.from} → ${value.to}` : value}`;
}

export function Audit({ api }: { api: Hazina }): VNode {
  return (
    <List
      title="Audit log"
      empty="Staff have changed nothing yet."
      load={(query) => api.get("/admin/audit-log", { query })}
    >
      {({ id, action, actorName, actorId, createdAt, subjectId, details, note }) => (
        <Row
          key={id}
          title={inWords(action)}
          details={[
            note && `“${note}”`,
            joined(...Object.entries(details).map(describe)),
            joined(when(createdAt), actorName ?? actorId, subjectId),
          ]}
        />
      )}
    </List>
  );
}
