import type { VNode } from "preact";
import type { Schemas } from "../../typescript/src/index.ts";
import { exportOnly, money, status, text, time } from "../frame/columns.tsx";
import { Decision } from "../frame/decision.tsx";
import { detailPage } from "../frame/detail.tsx";
import { byChoice } from "../frame/filters.tsx";
import { LinkTo } from "../frame/links.tsx";
import { type Listing, listPage } from "../frame/list.tsx";
import { code, Facts, Section, Split } from "../frame/page.tsx";
import { findIn } from "../frame/paging.ts";
import { useRead, useStaff } from "../frame/staff.ts";
import { Timeline } from "../frame/story.tsx";
import type { View } from "../frame/view.ts";

type Approval = Schemas["Approval"];

const approvalList: Listing<Approval> = {
  name: "approvals",
  read: (api, query) => api.get("/admin/approvals", { query }),
  opens: (approval) => ({ kind: "APPROVAL", id: approval.approvalId }),
  filters: [byChoice("status", "Status", ["PENDING", "APPROVED", "REJECTED"])],
  columns: [
    text("Request", (approval) => approval.summary, (approval) => approval.note),
    status((approval) => approval.status),
    money("Amount", (approval) => approval.amount),
    text("Asked by", (approval) => approval.requestedByName),
    text("Decided by", (approval) => approval.decidedByName),
    time("Asked", (approval) => approval.createdAt),
    exportOnly("Note", (approval) => approval.note),
    exportOnly("Decision's note", (approval) => approval.decisionNote),
    exportOnly("Id", (approval) => approval.approvalId),
  ],
};

function Decisions({ approval }: { approval: Approval }): VNode {
  const { approvalId, requestedBy } = approval;
  const summary = approval.summary;
  const params = { approvalId };
  const isMine = useStaff().me.id === requestedBy;
  const figures = {
    "Amount": approval.amount,
    "Asked by": approval.requestedByName,
    "Their note": approval.note,
  };
  return (
    <>
      <Decision
        label={isMine ? "Withdraw" : "Reject"}
        effect={`This will not be done: ${summary}`}
        figures={figures}
        send={(api, { note }) => api.post("/admin/approvals/{approvalId}/reject", { params, body: { note } })}
        done="The request has ended, and nothing was changed."
      />
      <Decision
        label="Approve"
        isPrimary
        parties={[requestedBy]}
        effect={`This will be checked again, and done at once: ${summary}`}
        figures={figures}
        send={(api, { note }) =>
          api.post("/admin/approvals/{approvalId}/approve", { params, body: { note } })}
        done={`Approved and carried out: ${summary}`}
      />
    </>
  );
}

/** An approval has only its subject's id, so this searches for the id to learn its kind and label. */
function Subject({ id }: { id: string }): VNode {
  const hit = useRead((api) => api.get("/admin/search", { query: { q: id } }), id).data?.[0];
  return hit ? <LinkTo kind={hit.kind} id={hit.id}>{hit.label}</LinkTo> : <code>{id}</code>;
}

function stepsOf(approval: Approval): Schemas["Step"][] {
  const { createdAt, note, requestedByName, decidedAt, status, decisionNote, decidedByName } = approval;
  const asked = { at: createdAt, what: "REQUESTED", detail: note, actorName: requestedByName };
  const decided = decidedAt
    ? [{ at: decidedAt, what: status, detail: decisionNote, actorName: decidedByName }]
    : [];
  return [asked, ...decided].map((step) => ({ ...step, kind: "STAFF" }));
}

const Detail = detailPage(findIn(approvalList.read, (approval) => approval.approvalId), (approval) => ({
  title: approval.summary,
  status: approval.status,
  about: approval.status === "PENDING" &&
    "Nothing changes until a super admin who did not ask for this approves it.",
  actions: approval.status === "PENDING" && <Decisions approval={approval} />,
  children: (
    <Split
      side={
        <Section title="Details">
          <Facts
            of={{
              Amount: approval.amount,
              About: approval.subjectId && <Subject id={approval.subjectId} />,
              Id: code(approval.approvalId),
            }}
          />
        </Section>
      }
    >
      <Timeline steps={stepsOf(approval)} />
    </Split>
  ),
}));

export const approvals: View = {
  path: "approvals",
  title: "Approvals",
  menu: { group: "Finance", icon: "tick" },
  kind: "APPROVAL",
  queue: { name: "approvals", label: "Approvals waiting", query: { status: "PENDING" } },
  Main: listPage(approvalList, "Decisions that need a second super admin."),
  Detail,
};
