grant usage on schema overview to hazina_staff;
grant execute on function overview.attention, overview.get to hazina_staff;
