create schema health;
comment on schema health is 'Hazina: whether the guards stand and the background work is getting done';
