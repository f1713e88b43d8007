create schema health;
comment on schema health is 'Hazina: whether the background work is getting done';
