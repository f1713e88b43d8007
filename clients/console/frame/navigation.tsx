import type { VNode } from "preact";
import { Icon } from "./icons.tsx";
import { go, hrefOf } from "./route.ts";
import { useStaff } from "./staff.ts";

export function Brand(): VNode {
  return (
    <span class="brand">
      <span aria-hidden="true">H</span>Hazina
    </span>
  );
}

export function Navigation(): VNode {
  const { views, view: current, attention } = useStaff();
  const groups = Map.groupBy(views.filter(({ menu }) => menu), ({ menu }) => menu?.group);
  return (
    <nav aria-label="Views">
      {[...groups].map(([group, members]) => (
        <div key={group}>
          {group && <p>{group}</p>}
          {members.map(({ path, title, menu, queue }) => {
            const count = queue && attention?.waiting[queue.name];
            return (
              <a key={path} href={`#${path}`} aria-current={path === current.path ? "page" : undefined}>
                {menu && <Icon name={menu.icon} />}
                {title} {count ? <span class="count" title={queue.label}>{count}</span> : null}
              </a>
            );
          })}
        </div>
      ))}
    </nav>
  );
}

export function SearchBox(): VNode {
  function search(form: HTMLFormElement): void {
    go(hrefOf("search", undefined, { q: String(new FormData(form).get("q")).trim() }));
    form.reset();
  }
  return (
    <form role="search" onSubmit={(event) => (event.preventDefault(), search(event.currentTarget))}>
      <Icon name="search" />
      <input
        name="q"
        type="search"
        required
        maxLength={200}
        autocomplete="off"
        aria-label="Search"
        placeholder="Search by name, phone or reference"
      />
    </form>
  );
}
