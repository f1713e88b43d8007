alter table sandbox.orders enable row level security;
alter table sandbox.transfers enable row level security;
alter table sandbox.messages enable row level security;
create policy "Only the simulator reads its orders" on sandbox.orders using (false);
create policy "Only the simulator reads its transfers" on sandbox.transfers using (false);
create policy "Only the simulator reads its messages" on sandbox.messages using (false);
