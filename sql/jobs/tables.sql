create schema jobs;
comment on schema jobs is 'Hazina: how the schedule reaches the network';
